import { stringify } from "yaml";
import { play } from "./scenario.ts";

/** The value with one element or key less, at any depth; the outer ones first. */
function* withOneLess(value) {
  if (typeof value !== "object") return;
  const entries = Object.entries(value).reverse();
  const rebuilt = (key, inner) => {
    const changed = Object.entries(value).flatMap(([name, one]) =>
      name !== key ? [[name, one]] : inner === undefined ? [] : [[name, inner]],
    );
    return Array.isArray(value) ? changed.map(([, one]) => one) : Object.fromEntries(changed);
  };
  for (const [key] of entries) if (!["kind", "name", "owner"].includes(key)) yield rebuilt(key, undefined);
  for (const [key, inner] of entries) for (const smaller of withOneLess(inner)) yield rebuilt(key, smaller);
}

/** Leaves out steps and parts of definitions for as long as the same rule is breached, and `mayGoOn` allows. */
export async function shrink(failed, mayGoOn = () => true) {
  let best = failed;
  const accepts = async (change) => {
    const result = await play(best.seed, { ...best, ...change });
    const isSame = result.breach !== undefined && result.breach.rule === failed.breach.rule;
    if (isSame) best = result;
    return isSame;
  };
  const fewerSteps = async () => {
    for (let size = 16; size >= 1; size /= 2)
      for (let from = best.steps.length - size; from >= 0 && mayGoOn(); from -= size)
        await accepts({ steps: best.steps.toSpliced(from, size) });
  };
  await fewerSteps();
  const smaller = async (list, position) => {
    for (let tried = 0; mayGoOn() && position < best[list].length; ) {
      const less = withOneLess(best[list][position]).drop(tried).next().value;
      if (!less) return;
      if (!(await accepts({ [list]: best[list].with(position, less) }))) tried += 1;
    }
  };
  for (let position = best.definitions.length - 1; position > 0; position--) {
    const isNetwork = best.definitions[position].kind === "network";
    if (isNetwork && !(await accepts({ definitions: best.definitions.toSpliced(position, 1) })))
      await smaller("definitions", position);
  }
  await smaller("definitions", 0);
  await fewerSteps();
  for (const [position, step] of best.steps.entries()) if (step.define) await smaller("steps", position);
  await fewerSteps();
  return best;
}

export function scriptOf({ seed, definitions, steps, breach, log }) {
  const line = (value) => stringify(value, { collectionStyle: "flow", lineWidth: 0 }).replace(/\s+/g, " ").trim();
  return [
    `Seed ${seed} breaches ${breach.rule ? breach.message : breach.stack}`,
    ...definitions.flatMap(({ jobs, ...head }) =>
      head.kind === "settings" || jobs ? [line(head), ...(jobs ?? []).map((job) => `  - ${line(job)}`)] : [],
    ),
    "Steps, from 08:00:",
    ...steps.map((step) => `  ${line(step)}`),
    "The end of the log:",
    ...log.map(
      ({ at, user, network, run, job, text }) =>
        `  ${new Date(at).toISOString().slice(5, 19)} ${user} ${[network, run, job].filter(Boolean).join("/")} ${text}`,
    ),
  ].join("\n");
}
