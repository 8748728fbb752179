const WIDTHS = new Set([50, 60, 64, 70, 72, 75, 80, 90, 100, 120, 128, 150, 160, 191, 200, 250, 255, 256]);

/** Whether people give a text column this many characters. */
export function isColumnWidth(length: number): boolean {
  return WIDTHS.has(length);
}
