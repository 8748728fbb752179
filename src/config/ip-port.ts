/** The address in `192.0.2.1:4711` or `[2001:db8::1]:4711`, as some proxies write a peer. Other text is kept. */
export function withoutPort(entry: string): string {
  return entry.replace(/^(?:([\d.]+):\d+|\[(.+)\](?::\d+)?)$/, '$1$2');
}
