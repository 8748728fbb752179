// A site file as its owner writes it. The library takes a function wherever the file takes a command.
import type { WrongPasswords } from '../../check/report.js';

/** What a function is given in place of a command's environment. */
export interface Call {
  username: string;
  /** Aborted when its time is up. */
  signal: AbortSignal;
}

export interface RunCall extends Call {
  password: string;
  newPassword: string;
}

type Awaitable<T> = T | Promise<T>;

/** Gives the stored string, an answer such as `{ hash, salt }`, or one row by its columns' names. */
export type Read = (call: Call) => Awaitable<string | Uint8Array | object | null | undefined>;
export type Print = (
  call: Call,
) => Awaitable<string | Uint8Array | AsyncIterable<string | Uint8Array> | undefined>;
export type Run = (call: RunCall) => unknown;

/** A value that is exactly `{username}`, `{password}` or `{current}` is replaced. */
type Values = Record<string, string | number | boolean>;

export interface PageInFile {
  page: string;
  fields?: Values;
}

export interface RequestInFile {
  url: string;
  method?: 'POST' | 'PUT' | 'PATCH' | 'GET';
  json?: Record<string, unknown>;
  form?: Values;
  /** The name of the reply's bearer token. */
  token?: string;
}

export interface RunInFile {
  run: string | Run;
}

export interface LinkInFile {
  /** Prints a mail. */
  link: string | Print;
  fields?: Values;
}

/** A text is a page's path. */
export type StepInFile = string | PageInFile | RequestInFile | RunInFile | LinkInFile;
export type WayInFile = StepInFile | StepInFile[];

export interface SiteFile {
  url: string;
  username: string;
  signIn: WayInFile;
  /** A page, and a text on it that only the signed-in account sees. */
  account: { url: string; text: string };
  read: string | Read;
  setPassword: { change: WayInFile; [name: string]: WayInFile };
  newAccount?: Record<string, WayInFile>;
  keepPassword?: Record<string, WayInFile>;
  search?: Record<string, string | Print>;
  wrongPasswords?: WrongPasswords;
  /** Others that pages may lead to. */
  origins?: string[];
  /** Between two changes, such as `11s`. */
  pause?: string;
}
