import { type Grant, isNodeGranted } from "../../definitions/kinds/grants.ts";
import { message } from "../../messages/message.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { nodeForFiles, nodeNamed } from "../../monitor/nodes/reach-node.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { notGranted } from "../system/grants.ts";

const MAX_TOKENS = 20;
const TOKEN_LENGTH = 15;
const LINE_LENGTH = 126;

/** Issues a z/OS operator command, and gives each line of the response with its tokens, as the view NET-OPER does. */
export async function operatorCommand(
  monitor: Monitor,
  { node, command }: { node: string; command: string },
  { grant, owner, signal }: { grant: Grant; owner: string; signal: AbortSignal },
): Promise<object> {
  if (!isNodeGranted(storedCatalog(monitor.store), grant.consoles, node))
    throw notGranted(`The console of node ${node}`, owner);
  const reached = nodeNamed(monitor, nodeForFiles(monitor.store, node));
  if (!reached.operatorCommand) throw new Error("only a zosmf node takes operator commands");
  monitor.transact(`owner ${owner}`, (work) =>
    work.log(message("operatorAction", { action: `Command on ${node}`, what: command }), { owner }),
  );
  const response = await reached.operatorCommand(command, signal);
  const timeStamp = isoTime(monitor.clock.now()).slice(11, 19);
  const lines = response.map((whole) => {
    const line = whole.trimEnd().slice(0, LINE_LENGTH);
    const tokens = line
      .split(/\s+/)
      .filter(Boolean)
      .slice(0, MAX_TOKENS)
      .map((token) => token.slice(0, TOKEN_LENGTH));
    return { line, lineLength: line.length, tokens, numberOfTokens: tokens.length, timeStamp };
  });
  return { lineStatus: lines.length > 0 ? "YES" : "NO", lines };
}
