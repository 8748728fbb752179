import type { Row } from '../export.js';

/** What psql, mysql, sqlcmd and sqlite3 say about a query, before or after its rows. */
const REMARKS = [
  /^\(\d+ (rows?|Zeilen?|lignes?|filas?|righe|riga|linhas?|rijen|rij)\)$/,
  /^\(\d+ (rows?|row\(s\)|Zeilen?|lignes?|filas?) (affected|betroffen|affectées?|afectadas?)\)$/,
  /^(\d+ rows? in set|Empty set|Query OK, \d+ rows? affected)(, \d+ warnings?)?( \([\d.,a-z ]+\))?$/,
  /^(Time|Zeit|Temps|Duración) ?: [\d.,]+ ms( \([\d:.,]+\))?$/,
  /^(Run Time: real |Completion time: \d|Clock Time \(ms\.\): |Network packet size \(bytes\): )/,
  /^(\d+ xact\[s\]:|SQL Server (Execution Times|parse and compile time):|CPU time = \d+ ms, .*)$/,
  /^(Timing is on|Expanded display is on|Changed database context to '.*')\.$/,
  /^(mysql|mariadb): \[Warning\] |^\d+ rows? selected\.$/,
  // Prompts, in text that was copied from a terminal.
  /^(mysql>|MariaDB \[\w+\]>|sqlite>|\w+=[#>])($| (select |\\|exit|quit))/i,
];

/** A line drawn around a table or under its header, in ASCII or in Unicode's box-drawing characters. */
function isRule(text: string): boolean {
  return /^[-+|,;:\s\u2500-\u257f]+$/.test(text) && /[-─═]{2}/.test(text);
}

export function isRemark(text: string): boolean {
  const trimmed = text.trim();
  return trimmed.length < 200 && REMARKS.some((remark) => remark.test(trimmed));
}

export function isDecoration(text: string): boolean {
  return isRule(text) || isRemark(text);
}

const MAX_FOOTER_LINES = 20;

/** Leaves out the decoration after a table's last row. Anywhere else it may be a password, and is a row. */
export class Footer {
  #held: Row[] = [];

  /** `hasRules` is false for a bare list, where a line of dashes is as likely a password. */
  constructor(private readonly hasRules: boolean) {}

  add(row: Row, text: string, into: Row[]): void {
    const isDrawn = this.hasRules && isRule(text);
    // mysql -vvv signs off with "Bye".
    const isFooter = isDrawn || isRemark(text) || (this.#held.length > 0 && text === 'Bye');
    if (isFooter && this.#held.length < MAX_FOOTER_LINES) this.#held.push(row);
    else if (this.#held.length === 0) into.push(row);
    else into.push(...this.#held.splice(0), row);
  }
}
