import type { NetworkName } from "../conditions/condition-name.ts";
import { invalid } from "../messages/refusal.ts";
import { cite } from "../messages/wording.ts";
import type { Client } from "../operations/index.ts";
import { diagramAsDot, diagramAsSvg } from "../reports/diagram.ts";
import { REPORT_NAMES, REPORTS } from "../reports/index.ts";
import { listing } from "./listings.ts";
import { type Answer, choose, chosenNetwork, type DirectCall, type Leaf, leaf, owned } from "./words.ts";

const XREF_PREFIX = "xref-";

/** `KEY=VALUE` words; the keys may be abbreviated. */
export function keywords(words: readonly (string | undefined)[], keys: readonly string[]): Record<string, string> {
  return Object.fromEntries(
    words.map((word = "") => {
      const [, key, value = ""] = /^([^=]+)=(.*)$/s.exec(word) ?? [];
      if (!key) throw invalid(`${cite(word)}: write it as KEY=VALUE, with one of ${keys.join(", ")}`);
      return [choose(key, keys), value];
    }),
  );
}

export function reportNames(isCrossReference: boolean): string[] {
  return REPORT_NAMES.filter((name) => name.startsWith(XREF_PREFIX) === isCrossReference).map((name) =>
    name.replace(XREF_PREFIX, ""),
  );
}

function reporting(isCrossReference: boolean, does: string): Leaf {
  const fullName = (name: string): keyof typeof REPORTS =>
    ((isCrossReference ? XREF_PREFIX : "") + name) as keyof typeof REPORTS;
  return leaf("[name] [network] [key=value]…", does, async (call: DirectCall, name, ...rest) => {
    const names = reportNames(isCrossReference);
    if (name === undefined) {
      return listing(call, does, names, {
        Name: (one) => one,
        Shows: (one) => REPORTS[fullName(one)].title,
        Keys: (one) => REPORTS[fullName(one)].takes.join(", "),
      });
    }
    const report = fullName(choose(name, names));
    const { owner, name: network } = owned(
      call,
      rest[0] === undefined || rest[0].includes("=") ? "*" : (rest.shift() ?? "*"),
    );
    const open = (pattern: string): string | undefined => (pattern === "*" ? undefined : pattern);
    const input = {
      report,
      owner: open(owner),
      network: open(network),
      limit: call.limit,
      ...keywords(rest, REPORTS[report].takes),
    };
    return { kind: "sheet", sheet: await call.client("report", input) };
  });
}

export const reports = reporting(false, "Reports");
export const crossReferences = reporting(true, "Cross-references");

export const DIAGRAM_FORMATS = ["svg", "dot"] as const;

export async function diagramFile(
  client: Client,
  { run, ...network }: NetworkName & { run?: string | undefined },
  format: string,
): Promise<Extract<Answer, { kind: "file" }>> {
  const extension = choose(format, DIAGRAM_FORMATS);
  const graph = await (run ? client("runDiagram", { ...network, run }) : client("networkDiagram", network));
  const name = `${graph.title.replaceAll("/", "-")}.${extension}`;
  return extension === "svg"
    ? { kind: "file", name, type: "image/svg+xml", text: await diagramAsSvg(graph) }
    : { kind: "file", name, type: "text/vnd.graphviz", text: diagramAsDot(graph) };
}

export const diagram = leaf(
  "[network] [SVG|DOT] [run]",
  "A network's or run's diagram",
  (call, network, format = "svg", run) => diagramFile(call.client, { ...chosenNetwork(call, network), run }, format),
);
