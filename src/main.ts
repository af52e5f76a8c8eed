import { KEEPER_ROLE } from "./nodes/keeper/protocol.ts";

const words = process.argv.slice(2);
// The keeper loads nothing that it does not need.
if (words[0] === KEEPER_ROLE)
  process.exit(await (await import("./nodes/keeper/keeper.ts")).keep(words[1] ?? "", words[2] ?? ""));
process.exit(await (await import("./cli/roles.ts")).runInRole(words));
