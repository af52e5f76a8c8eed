/* `make model`: plays scenarios for MINUTES from the seed SEED on, or until one breaches a rule, which it shrinks and prints. */
import { closeSandbox } from "./machines.ts";
import { play } from "./scenario.ts";
import { scriptOf, shrink } from "./shrink.ts";

const SHRINKING_MS = 60_000;
const first = Number(process.env.SEED || Math.floor(Math.random() * 1e9));
const beganMs = performance.now();
const seconds = () => Math.round((performance.now() - beganMs) / 1000);
let [seed, transitions, refused] = [first, 0, 0];

console.log(`From seed ${first}`);
do {
  const result = await play(seed++);
  transitions += result.transitions ?? 0;
  refused += result.refusal ? 1 : 0;
  if (!result.breach) continue;
  console.log(`After ${seconds()} s: ${result.breach.message}\nShrinking`);
  const untilMs = performance.now() + SHRINKING_MS;
  console.log(scriptOf(await shrink(result, () => performance.now() < untilMs)));
  process.exit(1);
} while (seconds() < 60 * Number(process.env.MINUTES || 1));
console.log(`No breach in ${seed - first - refused} scenarios with ${transitions} transitions, in ${seconds()} s`);
closeSandbox();
