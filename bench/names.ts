// Host names that read like words. Numbered ones would make a search look easier than it is.
const SYLLABLES =
  `an art bel bio book car cat city cloud code craft data de dev el en er fit food go green hub in ing
  io la lab land life lo ly ma mail market me media mi my na net news no on one or pay pet play pro ra re ri ro sa
  shop site smart so soft sta star store ta team tech ter the ti to town travel ver view web world`.split(
    /\s+/,
  );
const ENDINGS = ['example', 'example', 'example', 'test', 'co.example'];
/** A prime, so multiplying by it sends each index to another name. */
const SCATTER = 7_368_787;

export function wordyHost(index: number): string {
  const number = (index * SCATTER) % SYLLABLES.length ** 4;
  const [a, b, c, d] = [0, 1, 2, 3].map(
    (place) => SYLLABLES[Math.floor(number / SYLLABLES.length ** place) % SYLLABLES.length],
  );
  // Two runs of syllables can spell one word, so a few characters of the index keep them apart.
  const mark = (index % 1291).toString(36);
  return `${index % 3 ? '' : 'www.'}${a}${b}${index % 2 ? '-' : ''}${c}${d}${mark}.${ENDINGS[index % ENDINGS.length]}`;
}
