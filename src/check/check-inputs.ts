import {
  type ConditionMention,
  isGlobal,
  isOfNetwork,
  type NetworkName,
  referenceOf,
} from "../conditions/condition-name.ts";
import { type Comparison, isNumber } from "../definitions/base/comparison.ts";
import type { Finding } from "../definitions/base/finding.ts";
import type { Input, Output } from "../definitions/kinds/inputs.ts";

export function* checkInput(input: Input, own: NetworkName): Generator<Finding> {
  if ("condition" in input) {
    yield* checkMention(input, own);
    if (input.absent && (input.exclusive || input.destructive)) {
      yield { path: ["absent"], text: "a condition that must be absent cannot also be exclusive or destructive" };
    }
  } else if ("file" in input && input.absent && input.unchangedFor) {
    yield { path: ["absent"], text: "a file cannot be both absent and unchanged; keep one of the two" };
  } else if ("symbol" in input || "variable" in input) yield* checkComparison(input);
}

export function* checkOutput(output: Output, own: NetworkName): Generator<Finding> {
  const usual = isGlobal(output.condition) ? "DAT" : "RUN";
  if (output.reset) yield* checkMention(output, own);
  else if (output.ref && !["ABS", usual].includes(output.ref.toUpperCase())) {
    yield { path: ["ref"], text: `this condition can be set with ref ${usual} or ABS; only a reset takes another` };
  }
}

export function* checkComparison({ format, value }: Comparison): Generator<Finding> {
  if (format === "N" && !isNumber(value)) yield { path: ["value"], text: `"${value}" is no number, as format N needs` };
}

function* checkMention(mention: ConditionMention, own: NetworkName): Generator<Finding> {
  const { code } = referenceOf(mention, own);
  const global = isGlobal(mention.condition);
  if (global && (mention.network || mention.owner)) {
    yield { path: [], text: 'a global condition belongs to no network; remove "network" and "owner"' };
  } else if (mention.owner && !mention.network) {
    yield { path: ["owner"], text: '"owner" needs "network" beside it' };
  } else if (code === "RUN" ? !isOfNetwork(mention, own) : code === "LNR" && global) {
    const whose = global ? "a global condition has no run" : "another network has its own run numbers";
    yield { path: ["ref"], text: `${whose}; use a reference such as DAT` };
  }
}
