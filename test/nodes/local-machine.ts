import { join } from "node:path";
import { LocalNode } from "../../src/nodes/local/local-node.ts";
import { atEnd, folder } from "../support/files.ts";

export function localMachine() {
  const folders = { spool: folder(), keeper: folder(), work: folder() };
  const open = () => {
    const node = new LocalNode(folders, (sealed) => sealed.replace("sealed:", ""));
    atEnd(() => node.close());
    return node;
  };
  const node = open();
  const launch = (script, more) => ({ folder: "run", key: "A.1", epoch: node.epoch, script, env: {}, ...more });
  const inWork = (name) => join(folders.work, name);
  return { node, open, launch, inWork, spool: folders.spool, stem: join(folders.spool, "run/A.1") };
}

export const outcomeOf = (node, launch, stopGraceMs) =>
  new Promise((resolve) => node.follow(launch, { ended: (end) => resolve(end.outcome), delayed() {} }, stopGraceMs));

/** It gives up when the test has removed its folder. */
export const until = (name) => `while [ ! -e ${name} ] && [ -d "$PWD" ]; do sleep 0.02; done`;
