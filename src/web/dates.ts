export function isoTime(time: number): string {
  return new Date(time).toISOString();
}

export function isoDay(time: number): string {
  return isoTime(time).slice(0, 10);
}

/** "21 Dec 2026", in UTC. */
export function readableDay(time: number): string {
  const [, day, month, year] = new Date(time).toUTCString().split(' ');
  return `${Number(day)} ${month} ${year}`;
}

/** "21 Dec 2026, 06:30 UTC". Spelled out here because a server cannot know its reader's zone. */
export function readableTime(time: number): string {
  return `${readableDay(time)}, ${isoTime(time).slice(11, 16)} UTC`;
}
