import type { Command } from "commander";
import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import { fields, integer, namePattern, text } from "../../definitions/base/values.ts";
import { catalogOf } from "../../definitions/kinds/definition.ts";
import type { SourceFile } from "../../definitions/parse/parse-yaml.ts";
import { choose } from "../../direct/words.ts";
import { asYaml } from "../../exchange/draft-text.ts";
import { keywordsOf, pathOf } from "../../exchange/eor/keywords.ts";
import { OBJECT_TYPES, type TypeName } from "../../exchange/eor/mapping.ts";
import { isRejected, planImport } from "../../exchange/eor/plan-import.ts";
import { rejectText, saveRejects } from "../../exchange/eor/rejects.ts";
import { MODES } from "../../exchange/eor/scan.ts";
import { SiteMap } from "../../exchange/eor/site-map.ts";
import { eorText } from "../../exchange/eor/write.ts";
import { readTextFile } from "../../exchange/read-files.ts";
import { invalid } from "../../messages/refusal.ts";
import { plural } from "../../messages/wording.ts";
import { refuseErrors } from "../../operations/definitions/apply-definitions.ts";
import { sheetOf } from "../../reports/sheet.ts";
import { parseFilter } from "../support/addresses.ts";
import { carryOut, nameOf, resultOf } from "../support/carry-out-import.ts";
import { command, EXIT_BAD_INPUT, globalOptions } from "../support/options.ts";
import { formatFault, present, printError, printJson, printRaw } from "../support/output.ts";
import { remoteClient, Unreachable } from "../support/remote-client.ts";
import { presentSheet } from "../support/sheets.ts";
import { presentApplied } from "./history-commands.ts";

const PROGRESS_EVERY_MS = 1000;

const importSchema = fields({
  mode: text.transform((word) => choose(word, MODES)),
  owner: namePattern.optional(),
  network: namePattern.optional(),
  job: namePattern.optional(),
  maxErrors: integer(1, 99_999),
  maxWarnings: integer(1, 99_999),
  keywordGap: integer(1, 99_999),
  map: text.optional(),
  rejects: text,
});

function requireFile(path: string): SourceFile {
  const file = readTextFile(path);
  if ("severity" in file) refuseErrors([file]);
  return file as SourceFile;
}

async function importObjects(self: Command, { path, text: content }: SourceFile, given: object): Promise<void> {
  const options = parseOrRefuse(importSchema, given);
  const client = remoteClient(self);
  const map = new SiteMap();
  if (options.map) refuseErrors(map.load(requireFile(options.map)));
  const [status, stored] = await Promise.all([client("status", {}), client("exportDefinitions", {})]).catch(
    (error: unknown) => {
      if (options.mode === "check" && error instanceof Unreachable) return [];
      throw error;
    },
  );
  const lines = content.split("\n");
  const plan = planImport(lines, options, map, catalogOf(stored?.definitions ?? []), Date.now());
  if (plan.objects.length === 0 && !plan.fatal)
    throw invalid(`${path} has no object${options.owner ? " that the selection means" : ""}`);
  printError(`${plural(plan.objects.length, "object")} read`);
  let shownAt = performance.now();
  await carryOut(client, plan, (progress) => {
    if (performance.now() - shownAt < PROGRESS_EVERY_MS) return;
    shownAt = performance.now();
    printError(progress);
  });

  const objects = plan.objects.slice(0, plan.reached);
  const problems = [...objects.flatMap((object) => object.problems), ...(plan.fatal ? [plan.fatal] : [])];
  for (const { line, severity, text: problem } of problems)
    printError(
      formatFault({
        file: path,
        line,
        text: (severity === "fatal" ? "fatal: " : "") + problem,
        severity: severity === "warning" ? severity : "error",
      }),
    );
  const rejected = objects.filter(isRejected);
  const files = saveRejects(
    options.rejects,
    rejected.map((object) => rejectText(object, lines, status?.user ?? "nobody", new Date().toISOString())),
  );
  const summary = {
    counts: {
      ...Object.fromEntries([...Map.groupBy(objects, resultOf)].map(([result, some]) => [result, some.length])),
      ...(objects.length < plan.objects.length && { "not reached": plan.objects.length - objects.length }),
    },
    problems,
    rejected: rejected.map((object, index) => ({ object: nameOf(object), file: files[index] })),
    held: plan.changes.flatMap(({ definition, draft }) =>
      definition?.kind === "network" && definition.hold && !draft.objects.some(isRejected)
        ? { owner: definition.owner, network: draft.identity.name, reason: definition.hold }
        : [],
    ),
    cancelled: plan.fatal ? "a fatal error" : (plan.cancelled ?? null),
    map: map.toFillIn() ?? null,
  };
  present(self, summary, () =>
    [
      ...summary.rejected.map(({ object, file }) => `Rejected ${object}; mend and import ${file}`),
      ...summary.held.map(
        ({ owner, network, reason }) =>
          `Held ${owner}/${network}: ${reason}. Review it, then: jobnet release ${owner}/${network.split("@")[0]}`,
      ),
      ...(summary.map ? ["Unknown names, as a file for --map:", summary.map] : []),
      ...(summary.cancelled ? [`Cancelled: ${summary.cancelled}.`] : []),
      `Objects: ${
        Object.entries(summary.counts)
          .map(([result, count]) => `${count} ${result}`)
          .join(", ") || "none"
      }`,
    ].join("\n"),
  );
  if (rejected.length > 0 || summary.cancelled) process.exitCode = EXIT_BAD_INPUT;
}

function listKeywords(self: Command): void {
  const all = (Object.keys(OBJECT_TYPES) as TypeName[]).flatMap((type) =>
    [...keywordsOf(type).fields.values()].map((field) => ({ type, field })),
  );
  presentSheet(
    self,
    sheetOf(
      "Keywords",
      all.filter(({ field }) => field.format),
      {
        Object: ({ type }) => type,
        Keyword: ({ field }) => field.keyword,
        Format: ({ field }) => field.format + (field.isList ? ", multiple" : ""),
        Group: ({ field }) =>
          [field.parent, field.parent?.parent].find((one) => one?.isGroup || one?.isRecord)?.identifier,
        Key: ({ field }) => pathOf(field).join("."),
      },
    ),
  );
}

interface ImportFlags {
  readonly crontab?: boolean;
  readonly system?: boolean;
  readonly keywords?: boolean;
  readonly owner?: string;
}

export function addExchangeCommands(program: Command): void {
  command(
    program,
    "import [file]",
    "import an export file of Entire Operations, or print a crontab as networks",
    "jobnet import export.txt --mode check",
    "jobnet import --crontab /etc/crontab --system > cron.yaml",
  )
    .option("--mode <mode>", "check, add, update or delete, until the file says MODE=", "add")
    .option("--owner <pattern>", "only this owner's objects; for a crontab, the networks' owner")
    .option("--network <pattern>", "only this network's")
    .option("--job <pattern>", "only this job's")
    .option("--max-errors <n>", "stop at this many errors", "5")
    .option("--max-warnings <n>", "stop at this many warnings", "10")
    .option("--keyword-gap <lines>", "how far apart two keywords may be", "5")
    .option("--map <file>", "renames or ignores a site's keywords and object types")
    .option("--rejects <folder>", "where ERR-0001 and so on go", ".")
    .option("--keywords", "list the keywords instead")
    .option("--crontab", "the file is a crontab; this needs no daemon")
    .option("--system", "the crontab has a column of users")
    .action(async (path: string | undefined, { crontab, system, keywords, ...options }: ImportFlags, self: Command) => {
      if (keywords) return listKeywords(self);
      if (path === undefined) throw invalid("name the file to import");
      if (system && !crontab) throw invalid("--system goes with --crontab");
      const file = requireFile(path);
      const isYaml = !crontab && /^(kind:|---)/m.test(file.text) && !/^OBJECT=/im.test(file.text);
      const idle = ["mode", "network", "job", "map", ...(crontab ? [] : ["owner"])].find(
        (key) => self.getOptionValueSource(key) === "cli",
      );
      if (idle && (crontab || isYaml)) throw invalid(`--${idle} is for Entire Operations' format`);
      if (isYaml)
        return presentApplied(
          self,
          await remoteClient(self)("importDefinitions", { files: [{ ...file, path: path.replace(/\.[jt]s$/i, "") }] }),
        );
      if (!crontab) return importObjects(self, file, options);
      const { networksOfCrontab } = await import("../../exchange/import-crontab.ts");
      const { yaml, faults } = networksOfCrontab(file, { system, owner: options.owner });
      printRaw(yaml);
      for (const warning of refuseErrors(faults, "the other entries are printed")) printError(formatFault(warning));
    });

  command(
    program,
    "export [owner/name]",
    "print definitions with all that they use, without secrets",
    "jobnet export > all.yaml",
    "jobnet export SALES/NIGHTLY --format eor",
  )
    .option("--format <format>", "yaml, or eor for Entire Operations' format", "yaml")
    .option("--kind <kind>", "only definitions of this kind")
    .action(async (filter: string | undefined, { format, kind }: { format: string; kind?: string }, self: Command) => {
      const isYaml = choose(format, ["yaml", "eor"]) === "yaml";
      const { owner, network: name } = parseFilter(filter, 2);
      const exported = await remoteClient(self)("exportDefinitions", { kind, owner, name });
      if (filter && exported.definitions.length === 0) throw invalid(`no definition matches ${filter}`);
      if (globalOptions(self).json) return printJson(exported);
      for (const definition of exported.definitions)
        if (!printRaw(isYaml ? `---\n${asYaml(definition)}` : eorText(definition))) break;
    });
}
