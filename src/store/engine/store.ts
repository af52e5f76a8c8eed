import type { Database, Statement } from "bun:sqlite";
import { errorCode } from "../../messages/wording.ts";

/** SQLite plans with the value of a bare parameter in a limit or comparison, and then compiles the statement anew at each use. */
function withOpaqueParameters(sql: string): string {
  return sql.replace(/ (limit|offset|[<>]=?|=) \?/g, " $1 +?");
}

/** An open database with its prepared statements. Everything on it is synchronous. */
export class Store {
  private readonly statements = new Map<string, Statement>();

  constructor(readonly database: Database) {}

  prepared(sql: string): Statement {
    return (
      this.statements.get(sql) ?? this.statements.getOrInsert(sql, this.database.prepare(withOpaqueParameters(sql)))
    );
  }

  /** All of `body` or none of it; inside another transaction it is a savepoint. `body` must not be async. */
  transaction<Result>(body: () => Result, ending: "commit" | "roll back" = "commit"): Result {
    const nested = this.database.inTransaction;
    this.prepared(nested ? "SAVEPOINT part" : "BEGIN IMMEDIATE").run();
    let committed = false;
    try {
      const result = body();
      if (ending === "commit") this.prepared(nested ? "RELEASE part" : "COMMIT").run();
      committed = ending === "commit";
      return result;
    } finally {
      // After some errors, such as a full disk, SQLite has rolled back by itself.
      if (!committed && this.database.inTransaction) {
        this.database.run(nested ? "ROLLBACK TO part; RELEASE part" : "ROLLBACK");
      }
    }
  }

  get sizeBytes(): number {
    return Number(
      this.prepared("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size").values()[0]?.[0],
    );
  }

  close(): void {
    for (const statement of this.statements.values()) statement.finalize();
    this.statements.clear();
    this.database.close();
  }
}

/** The database itself is in trouble, whatever was asked of it. */
export function isStorageError(error: unknown): boolean {
  return /^SQLITE_(FULL|IOERR|BUSY|LOCKED|CORRUPT|NOTADB|NOMEM|READONLY|CANTOPEN)/.test(errorCode(error));
}
