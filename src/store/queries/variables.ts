import { matchingAll } from "../engine/filters.ts";
import { change, db, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

interface VariableName {
  readonly node: string;
  readonly name: string;
}

export const findVariable = one((p: VariableName) =>
  db.selectFrom("variables").selectAll().where("node", "=", p.node).where("name", "=", p.name),
);

export const saveVariable = change(({ node, name, value, setAt, setBy, writers }: Row<"variables">) =>
  db.replaceInto("variables").values({ node, name, value, setAt, setBy, writers }),
);

export const deleteVariableRow = change((p: VariableName) =>
  db.deleteFrom("variables").where("node", "=", p.node).where("name", "=", p.name),
);

export function listVariableRows(store: Store, name: string | undefined, limit: number): Row<"variables">[] {
  return select(
    store,
    db.selectFrom("variables").selectAll().where(matchingAll({ name })).orderBy("name").limit(limit),
  );
}
