import { Command, InvalidArgumentError } from 'commander';
import { type Inspection, inspect, inspectWith } from '../check/inspect.js';
import { isPepperLength, MAX_PEPPER_BYTES } from '../check/pepper.js';
import { HashGate } from '../hashes/gate.js';
import { UsageError } from '../usage-error.js';
import { minGradeOption } from './terminal/min-grade.js';
import { EXIT_CODES_HELP, type Fact, showVerdict, type VerdictOptions } from './terminal/verdict.js';

interface InspectOptions extends VerdictOptions {
  passwordStdin?: boolean;
  pepperLength?: number;
}

const MAX_PASSWORD_BYTES = 4096;

async function readPassword(): Promise<Buffer> {
  if (process.stdin.isTTY) {
    throw new UsageError(
      '--password-stdin reads a pipe, so that the password is not shown. ' +
        `Try: read -rs P; printf %s "$P" | saltedhashed inspect 'HASH' --password-stdin`,
    );
  }
  let input = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    input = Buffer.concat([input, chunk]);
    if (input.length > MAX_PASSWORD_BYTES) {
      throw new UsageError(`standard input is over ${MAX_PASSWORD_BYTES} bytes; it should hold one password`);
    }
  }
  if (input.length === 0) throw new UsageError('--password-stdin was given, but standard input is empty');
  return Buffer.from(input.toString('latin1').replace(/\r?\n$/, ''), 'latin1');
}

function parsePepperLength(text: string): number {
  const length = /^\d+$/.test(text.trim()) ? Number(text) : undefined;
  if (isPepperLength(length)) return length;
  throw new InvalidArgumentError(`It takes the pepper's length in bytes, from 1 to ${MAX_PEPPER_BYTES}.`);
}

function basisOf({ matches, recomputed }: Inspection): string {
  if (matches === undefined) return 'read, not recomputed; add --password-stdin to recompute it';
  if (!recomputed) return 'read, not recomputed: the password could not be confirmed';
  return `recomputed: the password ${matches ? 'matches' : 'does not match'}`;
}

async function run(hash: string, options: InspectOptions): Promise<void> {
  if (hash.trim() === '') {
    throw new UsageError("the hash is empty; put it in single quotes, or the shell expands each '$' in it");
  }
  if (options.pepperLength && !options.passwordStdin) {
    throw new UsageError('--pepper-length is for recomputing, so it needs --password-stdin');
  }
  const inspection = options.passwordStdin
    ? await inspectWith(
        hash,
        await readPassword(),
        new HashGate().hasherFor('command line'),
        options.pepperLength,
      )
    : inspect(hash);
  const facts: Fact[] = [
    ['Format', inspection.format],
    ['Basis', basisOf(inspection)],
  ];
  if (inspection.format === 'unknown' && !hash.includes('$')) {
    facts.push(['Hint', "a hash with '$' in it needs single quotes, or the shell changes it"]);
  }
  showVerdict(inspection, facts, options);
}

export function inspectCommand(): Command {
  return new Command('inspect')
    .description(
      'Says what one stored string is, and grades it. One string has no probes, so A is its best grade.',
    )
    .argument('<hash>', 'the stored string, or a whole answer in JSON, in single quotes')
    .option('--password-stdin', 'recompute it from the password on standard input, less one final newline')
    .option(
      '--pepper-length <bytes>',
      'the hash was made with a stand-in pepper: the letter x, this many times',
      parsePepperLength,
    )
    .addOption(minGradeOption())
    .option('--json', 'print the report as JSON')
    .addHelpText(
      'after',
      `
Examples:
  saltedhashed inspect '$2b$10$PZiQ.nZgCAmFn6NWOWjnK..nzyZt8/uc2ZyVxiyiuG/ivpw/j3eIy'
  printf %s "$PASSWORD" | saltedhashed inspect "$HASH" --password-stdin

${EXIT_CODES_HELP}`,
    )
    .action(run);
}
