export function isoTime(time: number): string {
  return new Date(time).toISOString();
}

export function isoDay(time: number): string {
  return isoTime(time).slice(0, 10);
}

/** "21 Dec 2026, 06:30 UTC". Spelled out here because a server cannot know its reader's zone. */
export function readableTime(time: number): string {
  const [, day, month, year, clock = ''] = new Date(time).toUTCString().split(' ');
  return `${Number(day)} ${month} ${year}, ${clock.slice(0, 5)} UTC`;
}
