import { sql } from "kysely";
import { among, matchingAll, type Reach, withinReach } from "../engine/filters.ts";
import { change, db, many, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

/** The request for the values of a run's prompted symbols. */
export const SYMBOL_REQUEST = "symbols";

export type MailRow = Row<"mail">;

export const mailById = one((p: { id: number }) => db.selectFrom("mail").selectAll().where("id", "=", p.id));
export const deleteMailRow = change((p: { id: number }) => db.deleteFrom("mail").where("id", "=", p.id));

export const findRequest = one((p: { jobId: number; request: string }) =>
  db.selectFrom("mail").selectAll().where("jobId", "=", p.jobId).where("request", "=", p.request),
);

export const withdrawOpenRequests = change((p: { jobId: number }) =>
  db.deleteFrom("mail").where("jobId", "=", p.jobId).where("confirmedBy", "is", null),
);

/** A request of the whole run goes to one of its jobs that has yet to start. Without one it stays where it is. */
export const handOnRequest = change((p: { runId: number; jobId: number; request: string }) =>
  db
    .updateTable("mail")
    .set({
      jobId: sql<number>`coalesce((select id from jobs where runId = ${p.runId} and state in ('waiting', 'held') and id <> ${p.jobId} limit 1), jobId)`,
    })
    .where("jobId", "=", p.jobId)
    .where("request", "=", p.request)
    .where("confirmedBy", "is", null),
);

/** What was confirmed stays in the mailbox, but counts for the job no more. */
export const detachRequests = change((p: { jobId: number }) =>
  db.updateTable("mail").set({ jobId: null }).where("jobId", "=", p.jobId).where("confirmedBy", "is not", null),
);

export interface MailFilter {
  readonly mailbox?: string | undefined;
  readonly open?: boolean | undefined;
  /** All in these mailboxes is seen, and of the others what is within `reach`. */
  readonly linked: readonly string[];
  readonly reach: Reach;
  /** Of this one, what comes from within its `reach`; with `fromAnyone`, also all that no network has sent. */
  readonly personal: { readonly mailbox: string; readonly reach: Reach; readonly fromAnyone: boolean };
  readonly limit: number;
}

/** The newest first. */
export function listMailRows(store: Store, { mailbox, open, linked, reach, personal, limit }: MailFilter): MailRow[] {
  const query = db
    .selectFrom("mail")
    .selectAll()
    .where(matchingAll({ mailbox }))
    .where((eb) =>
      eb.or([
        among(eb.ref("mailbox"), linked),
        withinReach(reach),
        eb("mailbox", "=", personal.mailbox).and(
          eb.or([...(personal.fromAnyone ? [eb("network", "is", null)] : []), withinReach(personal.reach)]),
        ),
      ]),
    )
    .orderBy("id", "desc")
    .limit(limit);
  return select(store, open ? query.where("jobId", "is not", null).where("confirmedBy", "is", null) : query);
}

export const answerSymbolRequests = change((p: { runId: number; request: string; user: string }) =>
  db
    .updateTable("mail")
    .set({ confirmedBy: p.user })
    .where("jobId", "in", db.selectFrom("jobs").select("id").where("runId", "=", p.runId))
    .where("request", "=", p.request),
);

export const sendersOfMailbox = many((p: { mailbox: string }) =>
  db.selectFrom("mail").select(["owner", "network"]).distinct().where("mailbox", "=", p.mailbox),
);
