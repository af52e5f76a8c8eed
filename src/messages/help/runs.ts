import { type Help, NICHTS, NOTHING } from "./help.ts";

/** A run, from its activation to its end. */
export const runs = {
  noRunNumber: {
    en: [
      "No run could be activated. A number is in use while its run, or a condition of that run, is kept.",
      "Raise maxRunNumber in the settings, or shorten retention and run jobnet monitor clean-up.",
    ],
    de: [
      "Alle {most} Laufnummern von {network} sind belegt; erhöhen Sie maxRunNumber oder verkürzen Sie die Aufbewahrungszeit",
      "Es ließ sich kein Lauf aktivieren. Eine Nummer ist belegt, solange ihr Lauf oder eine seiner Bedingungen aufbewahrt wird.",
      "Erhöhen Sie maxRunNumber in den Einstellungen, oder verkürzen Sie retention und rufen Sie jobnet monitor clean-up auf.",
    ],
  },
  wrongState: {
    en: [
      "The action does not fit the state of its object. Nothing was changed.",
      "Look at the state, for a run with jobnet show, and choose an action that fits.",
    ],
    de: [
      "Nicht möglich ({action} {what}): {reason}",
      "Die Aktion passt nicht zum Zustand ihres Objekts. Es wurde nichts geändert.",
      "Sehen Sie den Zustand nach, bei einem Lauf mit jobnet show, und wählen Sie eine passende Aktion.",
    ],
  },
  networkActivated: {
    en: [
      "A run of the network was created for that business date. The brackets say what started it.",
      "Follow it with jobnet show OWNER/NETWORK/RUN.",
    ],
    de: [
      "Aktiviert für {date} ({origin})",
      "Für dieses Geschäftsdatum wurde ein Lauf des Netzwerks angelegt. In Klammern steht der Auslöser.",
      "Verfolgen Sie ihn mit jobnet show OWNER/NETWORK/RUN.",
    ],
  },
  singleJobActivated: {
    en: ["One job was activated without the rest of its network, and does not wait for the other jobs.", NOTHING],
    de: [
      "Job {job} einzeln aktiviert für {date} ({origin})",
      "Ein Job wurde ohne den Rest seines Netzwerks aktiviert und wartet nicht auf die anderen Jobs.",
      NICHTS,
    ],
  },
  runEndedOk: {
    en: ["Every job of the run ended ok, is deactivated or is a recovery job.", NOTHING],
    de: ["Lauf ok beendet", "Jeder Job des Laufs ist ok beendet, deaktiviert oder ein Recovery-Job.", NICHTS],
  },
  runEndedNotOk: {
    en: [
      "The jobs named ended not ok, and nothing else in the run can start.",
      "Find the cause with jobnet show and jobnet sysout, mend it, and go on with jobnet resubmit.",
    ],
    de: [
      "Lauf nicht ok beendet: {jobs}",
      "Die genannten Jobs endeten nicht ok, und im Lauf kann nichts anderes mehr starten.",
      "Suchen Sie die Ursache mit jobnet show und jobnet sysout, beheben Sie sie und setzen Sie mit jobnet resubmit fort.",
    ],
  },
  runStateChanged: {
    en: ["The run's state, which follows from those of its jobs, has changed.", NOTHING],
    de: [
      "Der Lauf ist im Zustand {state}",
      "Der Zustand des Laufs, der sich aus denen seiner Jobs ergibt, hat sich geändert.",
      NICHTS,
    ],
  },
  operatorAction: {
    en: ["Somebody steered a run or job; the entry has the user and what was reached.", NOTHING],
    de: [
      "Eingriff {action}: {what}",
      "Jemand hat in einen Lauf oder Job eingegriffen; der Eintrag nennt den Benutzer und was betroffen war.",
      NICHTS,
    ],
  },
} satisfies Record<string, Help>;
