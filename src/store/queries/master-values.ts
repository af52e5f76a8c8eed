import { change, db, many } from "../engine/query.ts";
import type { Row } from "../engine/tables.ts";

interface TableName {
  readonly owner: string;
  readonly symbolTable: string;
}

export const masterValuesOf = many((p: TableName) =>
  db.selectFrom("masterValues").selectAll().where("owner", "=", p.owner).where("symbolTable", "=", p.symbolTable),
);

export const saveMasterValue = change(({ owner, symbolTable, name, value, given, replaces }: Row<"masterValues">) =>
  db.replaceInto("masterValues").values({ owner, symbolTable, name, value, given, replaces }),
);

export const deleteMasterValue = change((p: TableName & { name: string }) =>
  db
    .deleteFrom("masterValues")
    .where("owner", "=", p.owner)
    .where("symbolTable", "=", p.symbolTable)
    .where("name", "=", p.name),
);
