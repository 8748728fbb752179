import { couldBeSecret, likenessToHash } from '../../../cell.js';
import {
  isBystanderName,
  isDoubtfulName,
  isGroupName,
  isHashName,
  leafOf,
  mayBePasswordName,
  parentOf,
} from '../../../names.js';
import { UnreadableExport } from '../../export.js';
import { pipeThrough } from '../../wrong-file.js';
import type { Fields } from './fields.js';

export class KeyedByName extends UnreadableExport {}

/** `path` leads to the object whose values are the users. */
export function keyedByName(path: string[]): KeyedByName {
  const steps = path.map((key) => `[${JSON.stringify(key).replaceAll("'", '\\u0027')}]`).join('');
  const convert = pipeThrough(`jq '[.${steps}[]]' FILE`);
  return new KeyedByName(`This JSON has its users under their names, or as bare values. ${convert}`);
}

/** Refuses `{"ann": {...}, "bob": {...}}`, which would otherwise be one row with a column for each user. */
export function refuseKeyedUsers({ names, cells }: Fields): void {
  const isNamed = (name: string): boolean => mayBePasswordName(leafOf(name)) || isDoubtfulName(name);
  const secrets = names
    .map((name, index) => ({ name, cell: cells[index] as string }))
    .filter(({ name, cell }) =>
      isNamed(name) ? couldBeSecret(cell) : !isBystanderName(name) && likenessToHash(cell) !== 'none',
    );
  const [first, ...others] = secrets.map(({ name }) => name.split('.'));
  if (!first) return;
  // As in `users.ann.password`, which shows it even if no other user has a field of that name.
  const list = first.slice(0, -2).findIndex(isGroupName);
  if (list >= 0) throw keyedByName(first.slice(0, list + 1));

  // Beside one hash under a name that says nothing, any other text may be another user's password.
  const own = first.join('.');
  const isPeer = (name: string, index: number): boolean =>
    name !== own &&
    parentOf(name) === parentOf(own) &&
    !isBystanderName(name) &&
    couldBeSecret(cells[index] as string);
  const saysNothing = others.length === 0 && !first.some(isNamed) && !isHashName(own);
  if (saysNothing && names.some(isPeer)) throw keyedByName(first.slice(0, -1));

  const fork = first.findIndex((step, depth) => others.some((path) => path[depth] !== step));
  const isOneUser = [first, ...others].some(
    (path) => path.slice(0, fork + 1).some(mayBePasswordName) && !/^\d+$/.test(path[fork] ?? ''),
  );
  if (fork >= 0 && !isOneUser && secrets.some(({ cell }) => likenessToHash(cell) !== 'none')) {
    throw keyedByName(first.slice(0, fork));
  }
}
