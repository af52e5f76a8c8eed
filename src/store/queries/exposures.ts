import { sql } from "kysely";
import { change, db, many, one } from "../engine/query.ts";
import type { Row } from "../engine/tables.ts";
import { RUN_TABLE } from "./symbols.ts";

export type Exposure = Row<"exposures">;

const IS_PLAIN = sql<boolean>`definition ->> 'secret' is not 1 and definition ->> 'file' is null`;

/** Notes each run that has the symbol in the clear: in its copy of the table, or set for the run. Returns their number. */
export const noteExposures = change((p: { symbolTable: string; name: string }) =>
  db
    .insertInto("exposures")
    .orIgnore()
    .columns(["runId", "symbolTable", "name"])
    .expression(
      db
        .selectFrom("activeSymbols as own")
        .select(["runId", sql`${p.symbolTable}`.as("symbolTable"), "name"])
        .where("name", "=", p.name)
        .where("symbolTable", "in", [p.symbolTable, RUN_TABLE])
        .where(IS_PLAIN)
        .where(
          sql<boolean>`exists (select 1 from activeSymbols where runId = own.runId and symbolTable = ${p.symbolTable})`,
        ),
    ),
);

export const saveExposure = change(({ runId, symbolTable, name, inherited }: Exposure) =>
  db.replaceInto("exposures").values({ runId, symbolTable, name, inherited }),
);

const exposures = (hasEnded: boolean) =>
  db
    .selectFrom("exposures")
    .selectAll()
    .where(sql`(select endedAt from runs where id = runId)`, hasEnded ? "is not" : "is", null);

export const exposuresOfEndedRuns = many((p: { limit: number }) => exposures(true).orderBy("runId").limit(p.limit));

export const anyExposureUnderWay = one((p: { symbolTable: string; name: string }) =>
  exposures(false).where("symbolTable", "=", p.symbolTable).where("name", "=", p.name),
);

export const deleteExposure = change((p: Omit<Exposure, "inherited">) =>
  db
    .deleteFrom("exposures")
    .where("runId", "=", p.runId)
    .where("symbolTable", "=", p.symbolTable)
    .where("name", "=", p.name),
);

/** With those of its named versions. */
export const revisionsOfTable = many((p: { owner: string; name: string }) =>
  db
    .selectFrom("revisions")
    .select(["id", "body"])
    .where("kind", "=", "symbols")
    .where("owner", "=", p.owner)
    .where(sql<boolean>`body ->> 'name' = ${p.name} collate nocase`),
);

export const replaceLogTexts = change((p: { code: string; start: string; text: string }) =>
  db
    .updateTable("log")
    .set({ text: p.text })
    .where("code", "=", p.code)
    .where(sql<boolean>`substr(text, 1, length(${p.start})) = ${p.start} collate nocase`)
    .where("text", "!=", p.text),
);

const ofRun = <Table extends "log" | "mail">(table: Table) =>
  many((p: { owner: string; network: string; run: number }) =>
    db
      .selectFrom(table as "log")
      .select(["id", "text"])
      .where("owner", "=", p.owner)
      .where("network", "=", p.network)
      .where("run", "=", p.run),
  );
export const textsOfRun = { log: ofRun("log"), mail: ofRun("mail") };

export const firstTextExposure = one(() => db.selectFrom("textExposures").selectAll().orderBy("id").limit(1));

export const deleteTextExposure = change((p: { id: number }) => db.deleteFrom("textExposures").where("id", "=", p.id));

const ofRemovedRuns = (table: "log" | "mail") =>
  many((p: { owner: string | null; afterId: number; throughId: number }) =>
    db
      .selectFrom(`${table} as entry` as "log as entry")
      .select(["id", "text", sql<string | null>`${sql.raw(table === "log" ? "code" : "null")}`.as("code")])
      .where("id", ">", p.afterId)
      .where("id", "<=", p.throughId)
      .where(sql<boolean>`run is not null and +owner = coalesce(${p.owner}, owner) collate nocase and not exists (
        select 1 from runs where (owner, network, run) = (entry.owner, entry.network, entry.run) and activatedAt <= entry.at)`),
  );

export const textsOfRemovedRuns = { log: ofRemovedRuns("log"), mail: ofRemovedRuns("mail") };

export const replaceLaunch = change((p: { jobId: number; attempt: number; launch: string; reason: string | null }) =>
  db
    .updateTable("attempts")
    .set({ launch: p.launch, reason: p.reason })
    .where("jobId", "=", p.jobId)
    .where("attempt", "=", p.attempt),
);
