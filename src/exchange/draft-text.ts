import { stringify } from "yaml";
import type { Path } from "../definitions/base/finding.ts";
import { sameName } from "../definitions/base/names.ts";
import type { Definition, Kind } from "../definitions/kinds/definition.ts";
import { inlineJcl } from "../definitions/kinds/job.ts";
import type { Network } from "../definitions/kinds/network.ts";
import { isEmpty, isSecret, symbolsOf } from "../definitions/kinds/symbol-table.ts";
import { invalid, noSuchJob } from "../messages/refusal.ts";

export const PARTS = ["job", "jcl", "description", "input"] as const;

export interface PartAddress {
  readonly job?: string | undefined;
  readonly part?: (typeof PARTS)[number] | undefined;
  readonly add?: boolean | undefined;
}

export function asYaml(value: unknown): string {
  return stringify(value, { lineWidth: 0, blockQuote: "literal", aliasDuplicateObjects: false });
}

/** A definition as it may be shown and applied again: without the values of secrets, and without what is derived. */
export function withoutSecrets(definition: Definition): Definition {
  if (definition.kind === "routine") return { ...definition, application: undefined };
  if (definition.kind !== "symbols") return definition;
  const secrets = symbolsOf(definition).flatMap(([name, symbol]) =>
    isSecret(symbol) ? [[name, { ...symbol, value: undefined }]] : [],
  );
  return { ...definition, symbols: { ...definition.symbols, ...Object.fromEntries(secrets) } };
}

/** A secret that is saved without a value keeps the one that it has. */
export function keepingSecrets(definition: Definition, stored: Definition | undefined): Definition {
  if (definition.kind !== "symbols" || stored?.kind !== "symbols") return definition;
  const kept = symbolsOf(definition).flatMap(([key, symbol]) => {
    const old = symbolsOf(stored).find(([known]) => sameName(known, key))?.[1];
    return old && isSecret(old) && isSecret(symbol) && isEmpty(symbol) ? [[key, { ...symbol, value: old.value }]] : [];
  });
  return { ...definition, symbols: { ...definition.symbols, ...Object.fromEntries(kept) } };
}

export function textOfDefinition(definition: Definition): string {
  return definition.kind === "routine" ? definition.source : asYaml(withoutSecrets(definition));
}

export function templateOf(kind: Kind | "user", owner: string, name: string): string {
  const head = `kind: ${kind}\nowner: ${owner}\nname: ${name}\n`;
  return {
    network: `${head}# schedule: { cron: "0 22 * * mon-fri" }\njobs:\n  - name: FIRST\n    script: echo hello\n`,
    symbols: `${head}symbols:\n  EXAMPLE: value\n`,
    calendar: `${head}workdays: [mon, tue, wed, thu, fri]\nholidays: []\n`,
    schedule: `${head}cron: "0 22 * * mon-fri"\n`,
    member: `${head}text: |\n  echo hello\n`,
    resource: `kind: resource\nname: ${name}\nquantity: 1\n`,
    node: `kind: node\nname: ${name}\ntype: ssh # or slurm, zosmf, command, group\nhost: ${name.toLowerCase()}.example.com\nuser: batch\n`,
    settings: "kind: settings\n",
    routine: "export default async function (p, api) {\n  return { rc: 0 };\n}\n",
    user: `name: ${name}\ntype: general # or operator, or administrator\nowner: ${owner}\nowners: []\nmailboxes: []\nlanguage: en\nrights: {}\n`,
  }[kind];
}

/** One part of a network, as a text to edit, and the way back into the whole. */
export interface Excerpt {
  readonly text: string;
  readonly extension: string;
  /** The network's YAML with the edited text in place, and the number of lines before that text. */
  embed(edited: string): { whole: string; linesBefore: number };
}

export function excerptOf(network: Network, { job: wanted, part, add }: PartAddress): Excerpt {
  const index = network.jobs.findIndex(({ name }) => sameName(name, wanted ?? ""));
  const job = network.jobs[index];
  const at = (path: Path, text: string, extension: string): Excerpt => ({
    text,
    extension,
    embed: (edited) => embed(network, path, edited, extension !== "yaml"),
  });
  if (part === "job" && add)
    return at(["jobs", network.jobs.length], `name: ${wanted ?? "NEW"}\nafter: []\nscript: echo hello\n`, "yaml");
  if (part === "description" && wanted === undefined) return at(["description"], network.description ?? "", "txt");
  if (!job) throw noSuchJob(`${network.owner}/${network.name}`, wanted ?? "", network.jobs);
  if (part === "description") return at(["jobs", index, "description"], job.description ?? "", "txt");
  if (part === "input")
    return at(
      ["jobs", index, "inputs", job.inputs?.length ?? 0],
      "condition: NAME\n# network: OTHER\n# ref: DAT\n",
      "yaml",
    );
  if (part !== "jcl") return at(["jobs", index], asYaml(job), "yaml");
  const source = inlineJcl(job);
  if (!source) throw invalid(`job ${job.name} has no JCL in its definition; modify the job instead`);
  return at(["jobs", index, ...source.path], source.text, "sh");
}

function embed(network: Network, path: Path, edited: string, isText: boolean): ReturnType<Excerpt["embed"]> {
  const marker = `here-${crypto.randomUUID()}`;
  const copy = structuredClone(network);
  type Holder = Record<PropertyKey, unknown>;
  let holder = copy as Holder;
  for (const step of path.slice(0, -1)) {
    holder[step] ??= [];
    holder = holder[step] as Holder;
  }
  holder[path.at(-1) ?? ""] = isText && edited.trim() === "" ? undefined : marker;
  const [before = "", after] = asYaml(copy).split(marker);
  if (after === undefined) return { whole: before, linesBefore: 0 };
  // The marker's key or dash starts in this column.
  const column = /(?:^|\n)([ -]*)[^\n]*$/.exec(before)?.[1]?.length ?? 0;
  const indented = edited
    .replace(/\r\n?/g, "\n")
    .replace(/\n$/, "")
    .split("\n")
    .map((line) => " ".repeat(column + 2) + line)
    .join("\n");
  const header = isText ? `|2${edited.endsWith("\n") ? "+" : "-"}` : "";
  return { whole: `${before}${header}\n${indented}${after}`, linesBefore: before.split("\n").length };
}
