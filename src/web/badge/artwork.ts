import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { makeBadge } from 'badge-maker';
import { algorithmName } from '../../check/algorithm-name.js';
import { DAY } from '../../duration.js';
import type { BadgePass } from '../../sites/pass-table/table.js';
import { isoDay } from '../dates.js';

export const BADGE_FORMATS = ['svg', 'png', 'json'] as const;
export type BadgeFormat = (typeof BADGE_FORMATS)[number];

export interface Artwork {
  /** One character for each byte. Node sends such a string in one write with the headers, and encodes nothing. */
  bytes: string;
  etag: string;
  /** Names and values in turn. */
  headers: string[];
}

interface Wording {
  label: string;
  message: string;
  color: string;
  labelColor: string;
}

const TYPES = {
  svg: 'image/svg+xml; charset=utf-8',
  png: 'image/png',
  json: 'application/json; charset=utf-8',
};
const MAX_KEPT = 1000;

/** The claim is made only beside a pass. Nothing that a user or a site wrote is ever drawn. */
function wordingOf(pass: BadgePass | null): Wording {
  const labelColor = '#24343a';
  if (!pass) return { label: 'password storage', message: 'not confirmed', color: '#6b7280', labelColor };
  const mark = pass.signInVerified ? ' · sign-in verified' : '';
  const message = `${pass.grade} · ${algorithmName(pass.algorithm)} · ${isoDay(pass.checkedAt)}${mark}`;
  return {
    label: 'We store passwords securely',
    message,
    color: pass.grade === 'B' ? '#5c7a17' : '#12795c',
    labelColor,
  };
}

/** The picture must fit a phone, so the algorithm and the day are only in its title. */
function svgOf(pass: BadgePass | null): string {
  const whole = wordingOf(pass);
  const mark = ` · sign-in ${pass?.signInVerified ? 'verified' : 'not verified'}`;
  const drawn = pass ? { ...whole, message: pass.grade + mark } : whole;
  const title = pass?.signInVerified === false ? whole.message + mark : whole.message;
  return makeBadge(drawn)
    .replaceAll(`${drawn.label}: ${drawn.message}`, `${whole.label}: ${title}`)
    .replace(/ width="([\d.]+)" height="(\d+)"/, '$& viewBox="0 0 $1 $2"');
}

async function toPng(svg: string): Promise<Buffer> {
  const { renderAsync } = await import('@resvg/resvg-js');
  const font = createRequire(import.meta.url).resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf');
  const options = { font: { loadSystemFonts: false, fontFiles: [font], defaultFontFamily: 'DejaVu Sans' } };
  return (await renderAsync(svg, options)).asPng();
}

function artwork(format: BadgeFormat, body: Buffer | string): Artwork {
  const etag = `"${createHash('sha256').update(body).digest('base64url').slice(0, 16)}"`;
  // A cache may keep the badge but must ask before each use: a pass can end at any moment.
  const headers = {
    'content-type': TYPES[format],
    'cache-control': 'no-cache, max-age=0',
    // A page with `Cross-Origin-Embedder-Policy` shows no picture that lacks this.
    'cross-origin-resource-policy': 'cross-origin',
    etag,
  };
  const cors = format === 'json' && { 'access-control-allow-origin': '*' };
  const bytes = Buffer.from(body).toString('latin1');
  return {
    bytes,
    etag,
    headers: Object.entries({ ...headers, ...cors, 'content-length': String(bytes.length) }).flat(),
  };
}

/** Badges differ only by grade, algorithm, day and mark, so a few drawings serve every site. */
export class BadgeArtwork {
  readonly #drawn = new Map<string, Artwork | Promise<Artwork>>();

  of(pass: BadgePass | null, format: BadgeFormat): Artwork | Promise<Artwork> {
    const key = pass
      ? `${format}${pass.grade}${pass.algorithm}${Math.floor(pass.checkedAt / DAY)}${pass.signInVerified}`
      : format;
    return this.#drawn.get(key) ?? this.#draw(key, pass, format);
  }

  #draw(key: string, pass: BadgePass | null, format: BadgeFormat): Artwork | Promise<Artwork> {
    if (this.#drawn.size >= MAX_KEPT) this.#drawn.clear();
    const text = format === 'json' ? JSON.stringify({ schemaVersion: 1, ...wordingOf(pass) }) : svgOf(pass);
    const drawn = format === 'png' ? toPng(text).then((png) => artwork(format, png)) : artwork(format, text);
    this.#drawn.set(key, drawn);
    if (drawn instanceof Promise) drawn.catch(() => this.#drawn.delete(key));
    return drawn;
  }
}
