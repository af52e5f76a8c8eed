import { writersColumn, writersIn } from "../../definitions/base/writer.ts";
import type { Answers, KeptAnswer } from "../../symbols/scope.ts";
import { change, db, insertRow, many, one } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";

const selectAnswer = one((p: { runId: number; key: string }) =>
  db.selectFrom("answers").select(["value", "writers"]).where("runId", "=", p.runId).where("key", "=", p.key),
);

const selectKeys = many((p: { runId: number }) => db.selectFrom("answers").select("key").where("runId", "=", p.runId));

const deleteAnswer = change((p: { runId: number; key: string }) =>
  db.deleteFrom("answers").where("runId", "=", p.runId).where("key", "=", p.key),
);

/** Those of which the question or a value is `isUnwanted`. A rerun asks for them again. */
export function dropAnswers(store: Store, runId: number, isUnwanted: (text: string) => boolean): void {
  const answers = storedAnswers(store, runId);
  for (const key of answers.keys())
    if ([key, ...(answers.get(key)?.values ?? [])].some(isUnwanted)) deleteAnswer(store, { runId, key });
}

/** Usable inside a transaction and outside one. */
export function storedAnswers(store: Store, runId: number): Answers {
  const get = (key: string): KeptAnswer | undefined => {
    const row = selectAnswer(store, { runId, key });
    return row && { values: JSON.parse(row.value) as string[], writers: writersIn(row.writers) };
  };
  return {
    get,
    keys: () => selectKeys(store, { runId }).map(({ key }) => key),
    keep(key, answer) {
      const kept = get(key);
      if (!kept)
        insertRow(store, "answers", {
          runId,
          key,
          value: JSON.stringify(answer.values),
          writers: writersColumn(answer.writers),
        });
      return kept ?? answer;
    },
  };
}

export function passingAnswers(): Answers {
  const answers = new Map<string, KeptAnswer>();
  return {
    keys: () => [...answers.keys()],
    get: (key) => answers.get(key),
    keep: (key, answer) => answers.getOrInsert(key, answer),
  };
}
