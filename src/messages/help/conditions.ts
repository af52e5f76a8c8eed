import { type Help, NICHTS, NOTHING } from "./help.ts";

/** Conditions. */
export const conditions = {
  conditionReset: {
    en: [
      "An output, an action, a destructive input or an operator removed the condition.",
      "If that was a mistake, set it again with jobnet condition set.",
    ],
    de: [
      "Bedingung {condition} zurückgesetzt",
      "Eine Ausgabe, eine Aktion, eine verbrauchende Eingabe oder ein Operator hat die Bedingung entfernt.",
      "War das ein Versehen, setzen Sie sie mit jobnet condition set erneut.",
    ],
  },
  conditionInUse: {
    en: ["A running job has the condition as its input.", "Repeat jobnet condition delete when the job has ended."],
    de: [
      "Bedingung {condition} wird von {job} verwendet; es wurde nichts gelöscht",
      "Ein laufender Job hat die Bedingung als Eingabe.",
      "Wiederholen Sie jobnet condition delete, wenn der Job beendet ist.",
    ],
  },
  conditionSet: {
    en: ["A job, a routine or an operator set the condition. Jobs that wait for it are looked at again.", NOTHING],
    de: [
      "Bedingung {condition} gesetzt",
      "Ein Job, eine Routine oder ein Operator hat die Bedingung gesetzt. Jobs, die darauf warten, werden neu geprüft.",
      NICHTS,
    ],
  },
} satisfies Record<string, Help>;
