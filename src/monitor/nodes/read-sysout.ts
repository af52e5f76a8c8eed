import { encodingOfOutput, MARK_BYTES } from "../../definitions/parse/decode-output.ts";
import type { NamedEncoding } from "../../definitions/parse/decode-text.ts";
import type { ExecutionNode, Launch } from "../../nodes/node.ts";
import { nodeRow } from "../../store/queries/nodes.ts";
import type { Run } from "../../store/queries/runs.ts";
import { maskBytes } from "../../symbols/mask.ts";
import type { Engine } from "../core/work.ts";
import { hiddenFor } from "../symbols/secrets.ts";
import { nodeNamed } from "./reach-node.ts";

/** Only the node of a running attempt may have more of its sysout than the daemon has. */
export function sysoutHolder(engine: Engine, { node }: Launch): ExecutionNode {
  return node && nodeRow(engine.store, { name: node }) ? nodeNamed(engine, node) : engine.node;
}

/** A part of an attempt's sysout with its secrets blanked, and what was read beyond it. */
export async function maskedSysout(
  engine: Engine,
  run: Run,
  launch: Launch,
  offset: number,
  maxBytes: number,
): Promise<{ wide: Buffer; lead: number; hidden: string[] }> {
  // A secret may lie across either end of the part, so a margin is read with it.
  const hidden = hiddenFor(engine, run, launch);
  const margin = Buffer.byteLength(hidden[0] ?? "") * 4;
  const lead = Math.min(margin, offset);
  const read = await sysoutHolder(engine, launch).readSysout(launch, offset - lead, lead + maxBytes + margin);
  return { wide: maskBytes(read, hidden), lead, hidden };
}

export async function encodingOfSysout(engine: Engine, launch: Launch): Promise<NamedEncoding | undefined> {
  return encodingOfOutput(await engine.node.readSysout(launch, 0, MARK_BYTES), launch.encoding);
}
