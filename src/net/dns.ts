import { lookup, Resolver } from 'node:dns/promises';
import { errorCode } from '../error-code.js';

export type AddressResolver = (hostname: string) => Promise<string[]>;

export type TxtAnswer = { kind: 'records'; records: string[] } | { kind: 'no-answer' };
export type TxtResolver = (name: string) => Promise<TxtAnswer>;

/** DNS answered, and the answer is that there is no such record. */
export function isDenial(error: unknown): boolean {
  return ['ENOTFOUND', 'ENODATA'].includes(errorCode(error));
}

function newResolver(): Resolver {
  return new Resolver({ timeout: 2000, tries: 2 });
}

/** Sees hosts files and search domains, as private targets need. Holds a libuv thread while it waits. */
export const resolveWithSystem: AddressResolver = async (hostname) =>
  (await lookup(hostname, { all: true })).map(({ address }) => address);

/** Asks DNS without a thread, so a name server that stalls on purpose delays nobody else. */
export const resolveWithDns: AddressResolver = async (hostname) => {
  const resolver = newResolver();
  const answers = await Promise.allSettled([resolver.resolve4(hostname), resolver.resolve6(hostname)]);
  const addresses = answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
  if (addresses.length > 0) return addresses;
  const errors = answers.flatMap((answer) => (answer.status === 'rejected' ? [answer.reason] : []));
  throw errors.find((error) => !isDenial(error)) ?? errors[0];
};

export async function resolveTxt(name: string, resolver = newResolver()): Promise<TxtAnswer> {
  try {
    return { kind: 'records', records: (await resolver.resolveTxt(name)).map((parts) => parts.join('')) };
  } catch (error) {
    return isDenial(error) ? { kind: 'records', records: [] } : { kind: 'no-answer' };
  }
}
