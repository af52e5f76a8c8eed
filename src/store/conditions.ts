import type { NetworkName } from "./networks.ts";
import { change, db, one } from "./query.ts";
import type { Row } from "./tables.ts";

export type Condition = Omit<Row<"conditions">, "id">;

export const insertCondition = change((p: Condition) => {
  const { owner, network, name, run, date, setAt } = p;
  return db
    .insertInto("conditions")
    .values({ owner, network, name, run, date, setAt })
    .onConflict((conflict) => conflict.doUpdateSet({ setAt }));
});

export const conditionOfRun = one((p: NetworkName & { name: string; run: number }) =>
  db
    .selectFrom("conditions")
    .selectAll()
    .where("owner", "=", p.owner)
    .where("network", "=", p.network)
    .where("run", "=", p.run)
    .where("name", "=", p.name),
);
