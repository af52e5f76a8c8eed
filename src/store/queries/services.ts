import { change, db, many, one } from "../engine/query.ts";

const services = () => db.selectFrom("services").selectAll();

export const findService = one((p: { owner: string; name: string }) =>
  services().where("owner", "=", p.owner).where("name", "=", p.name),
);

export const serviceOfAttempt = one((p: { jobId: number; attempt: number }) =>
  services().where("jobId", "=", p.jobId).where("attempt", "=", p.attempt),
);

export const serviceOfRun = one((p: { runId: number }) => services().where("runId", "=", p.runId));
export const allServices = many(() => services().orderBy("owner").orderBy("name"));
export const deleteService = change((p: { id: number }) => db.deleteFrom("services").where("id", "=", p.id));

export const serviceOfJob = one((p: { jobId: number }) =>
  db.selectFrom("services").selectAll().where("jobId", "=", p.jobId),
);
