import type { Answers } from "../../symbols/scope.ts";
import { db, insertRow, many, one } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";

const selectAnswer = one((p: { runId: number; key: string }) =>
  db.selectFrom("answers").select("value").where("runId", "=", p.runId).where("key", "=", p.key),
);

const selectKeys = many((p: { runId: number }) => db.selectFrom("answers").select("key").where("runId", "=", p.runId));

/** Usable inside a transaction and outside one. */
export function storedAnswers(store: Store, runId: number): Answers {
  const get = (key: string): string[] | undefined => {
    const row = selectAnswer(store, { runId, key });
    return row && (JSON.parse(row.value) as string[]);
  };
  return {
    get,
    keys: () => selectKeys(store, { runId }).map(({ key }) => key),
    keep(key, values) {
      const kept = get(key);
      if (!kept) insertRow(store, "answers", { runId, key, value: JSON.stringify(values) });
      return kept ?? values;
    },
  };
}

export function passingAnswers(): Answers {
  const answers = new Map<string, readonly string[]>();
  return {
    keys: () => [...answers.keys()],
    get: (key) => answers.get(key),
    keep: (key, values) => answers.getOrInsert(key, values),
  };
}
