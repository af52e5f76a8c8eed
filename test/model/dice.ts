import { seededRandom } from "../support/files.ts";

export function diceOf(seed) {
  const random = seededRandom(seed);
  const upTo = (count) => Math.floor(random() * count);
  const chance = (share) => random() < share;
  return {
    upTo,
    chance,
    pick: (items) => items[upTo(items.length)],
    /** What `make` gives, or nothing. */
    maybe: (share, make) => (chance(share) ? make() : undefined),
    /** Each item is a weight and what it stands for. */
    weighted(items) {
      let left = random() * items.reduce((sum, [weight]) => sum + weight, 0);
      for (const [weight, item] of items) {
        left -= weight;
        if (left < 0) return item;
      }
      return items[0][1];
    },
  };
}

/** The same for the same words, so that leaving out one step of a scenario changes little else. */
export function diceFor(...words) {
  return diceOf(Bun.hash.crc32(words.join(" ")));
}
