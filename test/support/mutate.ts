import { seededRandom } from "./files.ts";

const SYNTAX = [
  ..."§%\\'\"`$#*/-~,.:;=@!?<>(){}[]|&+ \t\n\r\0é😀\u2028",
  "0",
  "-1",
  "9999",
  "__proto__",
  "constructor",
];
const RUN_LENGTHS = [10, 100, 3000, 20_000];

/** Damaged copies of the samples. SEED chooses which, and FUZZ multiplies their number. */
export function* mutations(samples: string[], count: number): Generator<string> {
  const random = seededRandom(Number(process.env.SEED ?? 1));
  const below = (limit) => Math.floor(random() * limit);
  const pick = (list) => list[below(list.length)];
  const cut = (text) => {
    const start = below(text.length + 1);
    const end = start + below(pick([2, 5, 20]));
    return [text.slice(0, start), text.slice(start, end), text.slice(end)];
  };
  const changes = [
    (head, _, tail) => head + tail,
    (head, part, tail) => head + part + part + tail,
    (head, part, tail) => head + tail.slice(0, part.length) + part + tail.slice(part.length),
    (head, _, tail) => head + cut(pick(samples))[1] + tail,
    (head) => head + cut(pick(samples))[2],
    (head, part, tail) => head + pick(SYNTAX) + part + tail,
    (head, _, tail) => head + pick(SYNTAX) + tail,
    (head, part, tail) => head + pick([part.slice(0, 3), pick(SYNTAX)]).repeat(pick(RUN_LENGTHS)) + tail,
  ];
  for (let left = count * Number(process.env.FUZZ ?? 1); left > 0; left--) {
    let text = pick(samples);
    for (let steps = 1 + below(3); steps > 0; steps--) text = pick(changes)(...cut(text));
    yield text.toWellFormed();
  }
}
