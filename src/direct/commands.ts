import { parseOrRefuse } from "../definitions/base/schema-findings.ts";
import { fields, namePattern } from "../definitions/base/values.ts";
import { explainCode } from "../messages/language.ts";
import { invalid, notFound } from "../messages/refusal.ts";
import type { Client } from "../operations/index.ts";
import { translatedError } from "../operations/translate.ts";
import { wallTime } from "../reports/sheet.ts";
import { ADD, EDIT, MODIFY } from "./editing.ts";
import { ACTIVE_STATES, LIST, LOG_COLUMNS, listing, mail, nodeStatus } from "./listings.ts";
import { crossReferences, diagram, keywords, reportNames, reports } from "./reporting.ts";
import { type Answer, type Branch, choose, type DirectCall, type Leaf, leaf, owned, type Session } from "./words.ts";

const MAX_LINE_LENGTH = 4000;

const say = (text: string): Answer => ({ kind: "text", text });
const facts = (call: DirectCall, title: string, entries: Record<string, string | number>): Answer =>
  listing(call, title, Object.entries(entries), { What: ([what]) => what, Value: ([, value]) => value });

function usages(node: Leaf | Branch, path: string): [usage: string, does: string][] {
  if (!("words" in node)) return [[`${path} ${node.operands}`.trim(), node.does]];
  return Object.entries(node.words).flatMap(([word, child]) => usages(child, `${path} ${word}`));
}

const help = leaf("[command|MSG] [code]", "These commands, or what a message means", (call, first, second) => {
  const topic = first && (/\d/.test(first) ? "MSG" : choose(first, [...Object.keys(COMMANDS.words), "MSG"]));
  if (topic !== "MSG") {
    const lines = usages((topic && COMMANDS.words[topic]) || COMMANDS, topic ?? "");
    return listing({ ...call, limit: Infinity }, "Direct commands", lines, {
      Command: ([usage]) => usage,
      Does: ([, does]) => does,
    });
  }
  const code = second ?? (/\d/.test(first ?? "") ? first : undefined);
  if (!code) throw invalid("name the message's code, such as EOR0930");
  const entry = explainCode(code, call.status.language);
  if (!entry) throw notFound(`The message ${code}`);
  return say(`${entry.code} ${entry.text}\n\n${entry.explanation}\n\n${entry.remedy}`);
});

const menu = leaf("[application] [field=value]…", "The menu; or calls an application", async (call, name, ...words) => {
  const { client, session } = call;
  const { applications } = await client("listApplications", {});
  if (name !== undefined) {
    const chosen = choose(
      name,
      applications.map((one) => one.name),
    );
    const form = applications.find((one) => one.name === chosen)?.form ?? [];
    const input = keywords(
      words,
      form.map((field) => field.name),
    );
    const owner = /^[\w-]+$/.test(session.owner ?? "") ? session.owner : undefined;
    return { kind: "sheet", sheet: await client("runApplication", { name: chosen, owner, input }) };
  }
  const mailbox = session.quietMailbox ? undefined : await client("listMail", { open: true }).catch(() => undefined);
  const entries = [
    ...(mailbox?.messages.length ? [["MAIL", `Requests that wait for you: ${mailbox.messages.length}`]] : []),
    ["LIST ACTIVE", "Active jobs"],
    ["LIST NETWORKS", "Networks"],
    ["LOG", "The log"],
    ["REPORTS", "Reports"],
    ["XREF", "Cross-references"],
    ["HELP", "All commands"],
    ...applications.map((one) => [
      ["MENU", one.name, ...one.form.map((field) => `${field.name}=`)].join(" "),
      one.menu,
    ]),
  ];
  return listing(call, "Menu", entries, { Command: ([command]) => command, Does: ([, does]) => does });
});

const SET: Branch = {
  words: {
    LANGUAGE: leaf("1|2", "Messages in English or German, from now on", async ({ client }, language = "") =>
      say((await client("setLanguage", { language })).text),
    ),
    MAILBOX: leaf("ON|OFF", "Whether the menu tells of open requests", ({ session }, word = "") => {
      session.quietMailbox = choose(word, ["ON", "OFF"]) === "OFF";
      return say(`The menu ${session.quietMailbox ? "does not tell" : "tells"} of open requests.`);
    }),
    ACTIVE: leaf("A|E|N|O|S|T|W", "Which jobs LIST ACTIVE shows", ({ session }, letter = "") => {
      session.active = choose(letter, Object.keys(ACTIVE_STATES));
      return say(`LIST ACTIVE shows these jobs: ${ACTIVE_STATES[session.active]?.join(", ") || "all"}.`);
    }),
    OWNER: leaf("[owner|*]", "Whose objects names mean", async ({ client, session, status }, wanted = status.owner) => {
      const { owner } = parseOrRefuse(fields({ owner: namePattern }), { owner: wanted });
      await client("listNetworks", { owner, limit: 1 });
      Object.assign(session, { owner, network: undefined, job: undefined });
      return say(`The owner is ${owner}.`);
    }),
  },
};

const STATUS: Branch = {
  words: {
    MONITOR: leaf("[HOLD|RELEASE]", "How the monitor is; or holds or releases it", async (call, word) => {
      const { client, status } = call;
      if (word)
        return say(
          (await client(choose(word, ["HOLD", "RELEASE"]) === "HOLD" ? "holdMonitor" : "releaseMonitor", {})).text,
        );
      return facts(call, "Monitor", {
        State: status.trouble ?? (status.held ? "held" : "working"),
        "Up since": wallTime(status.startedAt, status.timezone),
        "Free slots": `${status.freeSlots} of ${status.maxRunningJobs}`,
        ...(status.warnings.length > 0 && { Warnings: status.warnings.join("; ") }),
      });
    }),
    NODES: nodeStatus,
    ACTIVE: leaf("", "The jobs of open runs, counted by state", async (call) => {
      const { jobs, lateJobs } = await call.client("overview", {});
      return facts(call, "Jobs of open runs", { ...jobs, late: lateJobs });
    }),
  },
};

const quit = leaf("", "Ends the session", () => ({ kind: "quit" }));

const COMMANDS: Branch = {
  words: {
    ACTIVITY: leaf("", "The log, as it is written", () => ({ kind: "activity" })),
    ADD,
    EDIT,
    EXPORT: { words: { DIAGRAM: diagram } },
    FIN: quit,
    HELP: help,
    LIST,
    LOG: leaf("[network] [key=value]…", "The newest log entries", async (call, ...words) => {
      const { owner, name: network } =
        words[0] && !words[0].includes("=") ? owned(call, words.shift() ?? "") : { owner: undefined, name: undefined };
      const filter = keywords(words, ["run", "job", "code", "user", "search", "from", "to"]);
      const { entries } = await call.client("listLog", { owner, network, ...filter, limit: call.limit });
      return listing(call, "Log", entries, LOG_COLUMNS);
    }),
    LOGOFF: {
      words: {
        NODE: leaf("node", "Starts no more jobs on it, and forgets its password", async ({ client }, node = "") =>
          say((await client("logoffNode", { node })).text),
        ),
      },
    },
    LOGON: {
      words: {
        NODE: leaf(
          "node [user]",
          "Lets jobs start on it; with a user, asks for the password",
          async ({ client }, node = "", user) =>
            user ? { kind: "logon", node, user } : say((await client("logonNode", { node })).text),
        ),
      },
    },
    MAIL: mail,
    MENU: menu,
    MODIFY,
    QUIT: quit,
    REPORTS: reports,
    SET,
    STATUS,
    TECH: leaf("", "Versions, and this session", (call) => {
      const { version, runtime, databaseFormat, user, owner, language, now, timezone } = call.status;
      return facts(call, "Technical information", {
        Version: `jobnet ${version}`,
        Runtime: runtime,
        "Database format": databaseFormat,
        User: user,
        Owner: call.session.owner ?? owner,
        Language: language,
        Time: `${wallTime(now, timezone)} ${timezone}`,
      });
    }),
    XREF: crossReferences,
  },
};

/** Blanks separate words, but not within double quotes. */
function wordsOf(line: string): string[] {
  if (line.length > MAX_LINE_LENGTH) throw invalid(`a command has at most ${MAX_LINE_LENGTH} characters`);
  if (line.split('"').length % 2 === 0) throw invalid("a quote is not closed");
  return (line.match(/(?:[^\s"]|"[^"]*")+/g) ?? []).map((word) => word.replaceAll('"', ""));
}

/** Follows the keywords as far as they go; the rest are operands. */
function descend(words: readonly string[]): { node: Leaf | Branch; path: string[]; operands: string[] } {
  let node: Leaf | Branch = COMMANDS;
  const path: string[] = [];
  while ("words" in node && path.length < words.length) {
    const word: string = choose(words[path.length] ?? "", Object.keys(node.words));
    path.push(word);
    node = node.words[word] ?? node;
  }
  return { node, path, operands: words.slice(path.length) };
}

export async function runDirectCommand(client: Client, session: Session, line: string, limit = 1000): Promise<Answer> {
  const status = await client("status", {});
  try {
    const words = wordsOf(line);
    const found = descend(words);
    const { node, path, operands } = found.node === STATUS ? descend(["STATUS", "MONITOR"]) : found;
    if ("words" in node)
      throw invalid(`${path.join(" ") || "A command"} goes on with one of ${Object.keys(node.words).join(", ")}`);
    const expected = node.operands.split(" ").filter(Boolean);
    const tooMany = operands.length > expected.length && !node.operands.endsWith("…");
    if (tooMany || operands.length < expected.filter((word) => !word.startsWith("[")).length)
      throw invalid(`write it as ${path.join(" ")} ${node.operands}`.trim());
    return await node.run({ client, session, status, limit }, ...operands);
  } catch (error) {
    throw translatedError(error, status.language);
  }
}

/** The words that can stand where the line ends, for completion. */
export async function completions(client: Client, session: Session, line: string): Promise<string[]> {
  const words = line.trimStart().split(/\s+/);
  const begun = words.pop()?.toUpperCase() ?? "";
  const candidates = async (): Promise<string[]> => {
    const { node, operands } = descend(words);
    if ("words" in node) return Object.keys(node.words);
    const operand = node.operands.split(" ")[operands.length] ?? "";
    if (operands.length === 0 && (node === reports || node === crossReferences))
      return reportNames(node === crossReferences);
    if (operand === "[application]") return (await client("listApplications", {})).applications.map(({ name }) => name);
    if (operand !== "[network]") return operand.match(/\b[A-Z\d]+\b/g) ?? [];
    const owner = session.owner ?? (await client("status", {})).owner;
    const { networks } = await client("listNetworks", { limit: 10_000 });
    return networks.map((one) =>
      one.owner.toUpperCase() === owner.toUpperCase() ? one.network : `${one.owner}/${one.network}`,
    );
  };
  return (await candidates().catch(() => [])).filter((word) => word.toUpperCase().startsWith(begun));
}
