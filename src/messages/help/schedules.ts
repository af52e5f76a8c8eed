import { type Help, NICHTS, NOTHING } from "./help.ts";

/** Schedules and the starts that they plan. */
export const schedules = {
  activationPlanned: {
    en: [
      "The monitor has planned a start from the network's schedule.",
      "jobnet activations lists it; jobnet activation move or jobnet activation cancel changes it.",
    ],
    de: [
      "Start geplant für {time}",
      "Der Monitor hat aus dem Zeitplan des Netzwerks einen Start geplant.",
      "jobnet activations zeigt ihn; jobnet activation move oder jobnet activation cancel ändert ihn.",
    ],
  },
  startMissed: {
    en: [
      "A scheduled start gave no run, as after downtime that catchUp does not make up, or a change of the schedule.",
      "If the run is needed, start it with jobnet activate OWNER/NETWORK --date DATE.",
    ],
    de: [
      "Der Start für {time} ist ausgefallen: {reason}",
      "Ein geplanter Start ergab keinen Lauf, etwa nach einer Ausfallzeit, die catchUp nicht nachholt, oder nach einer Änderung des Zeitplans.",
      "Wird der Lauf gebraucht, starten Sie ihn mit jobnet activate OWNER/NETWORK --date DATE.",
    ],
  },
  startWithdrawn: {
    en: [
      "A lead had activated this run early. Its start was then cancelled, paused, missed or taken out of the schedule.",
      "If the run is needed, start it with jobnet activate OWNER/NETWORK --date DATE.",
    ],
    de: [
      "Deaktiviert, weil sein Start entfällt: {reason}",
      "Der Lauf war mit Vorlauf aktiviert. Danach wurde sein Start storniert, pausiert, verpasst oder aus dem Zeitplan genommen.",
      "Wird der Lauf gebraucht, starten Sie ihn mit jobnet activate OWNER/NETWORK --date DATE.",
    ],
  },
  chainTooLong: {
    en: [
      "Runs have activated or rerun one another until they reached the limit for one event.",
      "Look for actions or routines that activate networks in a circle. For regular work, use a schedule or a cyclic job.",
    ],
    de: [
      "Die Kette der Aktivierungen ist zu lang: {reason}",
      "Läufe haben einander aktiviert oder wiederholt, bis die Grenze für ein Ereignis erreicht war.",
      "Suchen Sie Aktionen oder Routinen, die Netzwerke im Kreis aktivieren. Für regelmäßige Arbeit gibt es Zeitpläne und zyklische Jobs.",
    ],
  },
  startsMissed: {
    en: [
      "The network missed more than 10,000 starts, and the rest are counted in this one entry.",
      "Start those that are needed with jobnet activate OWNER/NETWORK --date DATE.",
    ],
    de: [
      "Weitere ausgefallene Starts: {count}, der letzte für {time}: {reason}",
      "Das Netzwerk hat mehr als 10.000 Starts versäumt; die übrigen sind in diesem Eintrag zusammengefasst.",
      "Holen Sie die nötigen mit jobnet activate OWNER/NETWORK --date DATE nach.",
    ],
  },
  activationMoved: {
    en: ["One planned start has a new time. Its business date and time frames stay.", NOTHING],
    de: [
      "Der für {time} geplante Start ist auf {to} verschoben",
      "Ein geplanter Start hat eine neue Zeit. Geschäftsdatum und Zeitrahmen bleiben.",
      NICHTS,
    ],
  },
  activationCancelled: {
    en: [
      "One planned start was dropped, and will not be planned again.",
      "If the run is needed after all, start it with jobnet activate.",
    ],
    de: [
      "Der für {time} geplante Start ist gestrichen",
      "Ein geplanter Start wurde gestrichen und wird nicht erneut geplant.",
      "Wird der Lauf doch gebraucht, starten Sie ihn mit jobnet activate.",
    ],
  },
  activationNotFound: {
    en: [
      "No start has this number, or it is no longer just planned.",
      "jobnet activations lists the planned starts with their numbers.",
    ],
    de: [
      "Es gibt keinen geplanten Start {id}{hint}",
      "Kein Start hat diese Nummer, oder er steht nicht mehr aus.",
      "jobnet activations listet die geplanten Starts mit ihren Nummern auf.",
    ],
  },
  startInThePast: {
    en: [
      "A start cannot be put at a time that has gone by.",
      "Give a later time, such as +10m, or a date with the time.",
    ],
    de: [
      "{time} liegt in der Vergangenheit",
      "Ein Start lässt sich nicht auf eine vergangene Zeit legen.",
      "Geben Sie eine spätere Zeit an, etwa +10m, oder ein Datum mit Uhrzeit.",
    ],
  },
  schedulePaused: {
    en: [
      "The schedule starts no more runs. Applying the network does not end the pause.",
      "End it with jobnet resume OWNER/NETWORK.",
    ],
    de: [
      "Zeitplan ausgesetzt",
      "Der Zeitplan startet keine Läufe mehr. Erneutes Speichern des Netzwerks beendet die Pause nicht.",
      "Beenden Sie die Pause mit jobnet resume OWNER/NETWORK.",
    ],
  },
  scheduleResumed: {
    en: [
      "The schedule starts runs again. Those that fell into the pause are not made up.",
      "Start any that are needed with jobnet activate --date.",
    ],
    de: [
      "Zeitplan fortgesetzt",
      "Der Zeitplan startet wieder Läufe. Starts aus der Pause werden nicht nachgeholt.",
      "Holen Sie nötige Läufe mit jobnet activate --date nach.",
    ],
  },
} satisfies Record<string, Help>;
