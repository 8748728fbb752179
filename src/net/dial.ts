import { isIPv6, type Socket } from 'node:net';

export type Connector = (address: string, port: number) => Socket;

const HEAD_START_MS = 250;
const MOST_ADDRESSES = 4;

/** Alternates the two families, so that a broken one costs a single head start (RFC 8305). */
export function dialOrder(addresses: string[]): string[] {
  const first = addresses.filter((address) => isIPv6(address) === isIPv6(addresses[0] ?? ''));
  const second = addresses.filter((address) => !first.includes(address));
  return addresses
    .flatMap((_, index) => [first[index], second[index]])
    .filter((address) => address !== undefined)
    .slice(0, MOST_ADDRESSES);
}

/** Races the addresses, each starting when the one before fails or has had its head start. */
export function dial(
  addresses: string[],
  port: number,
  connect: Connector,
  signal: AbortSignal,
): Promise<{ socket: Socket; address: string }> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const untried = [...addresses];
    const racing = new Set<Socket>();
    let headStart: NodeJS.Timeout | undefined;

    const finish = (): void => {
      clearTimeout(headStart);
      signal.removeEventListener('abort', abort);
      for (const loser of racing) loser.destroy();
      racing.clear();
    };
    const abort = (): void => {
      finish();
      reject(signal.reason);
    };
    const tryNext = (): void => {
      clearTimeout(headStart);
      const address = untried.shift();
      if (address === undefined) return;
      const socket = connect(address, port);
      racing.add(socket);
      headStart = setTimeout(tryNext, HEAD_START_MS);
      socket.once('connect', () => {
        racing.delete(socket);
        finish();
        resolve({ socket, address });
      });
      socket.on('error', (error) => {
        if (!racing.delete(socket)) return;
        if (racing.size > 0 || untried.length > 0) return tryNext();
        finish();
        reject(error);
      });
    };

    signal.addEventListener('abort', abort);
    tryNext();
  });
}
