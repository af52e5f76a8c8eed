import { type Help, NICHTS, NOTHING } from "./help.ts";

/** Schedules, runs and their symbols. */
export const runs = {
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
  timeFrameChanged: {
    en: [
      "The earliest start, latest start or deadline of an active run or job was changed. The definition stays.",
      NOTHING,
    ],
    de: [
      "Zeitrahmen geändert: {changes}",
      "Frühester Start, spätester Start oder Endtermin eines aktiven Laufs oder Jobs wurde geändert. Die Definition bleibt.",
      NICHTS,
    ],
  },
  timesOutOfOrder: {
    en: [
      "Earliest start, latest start and deadline must come in that order.",
      "Change them together in one jobnet time-frame, or remove one with none.",
    ],
    de: [
      "Für {what} läge {later} vor {earlier}",
      "Frühester Start, spätester Start und Endtermin müssen in dieser Reihenfolge liegen.",
      "Ändern Sie sie gemeinsam in einem jobnet time-frame, oder entfernen Sie eine Zeit mit none.",
    ],
  },
  deadlineMissed: {
    en: [
      "The job or run had not ended ok by its deadline. It is marked late, and is not stopped.",
      "Find what holds it up with jobnet why; jobnet time-frame --deadline moves the deadline.",
    ],
    de: [
      "Verspätet: zum Endtermin {time} nicht fertig; {standing}{note}",
      "Der Job oder Lauf war zum Endtermin nicht ok beendet. Er gilt als verspätet, wird aber nicht gestoppt.",
      "Klären Sie mit jobnet why, was ihn aufhält; jobnet time-frame --deadline verschiebt den Endtermin.",
    ],
  },
  deadlineUnreachable: {
    en: [
      "Even if every job that is left takes only its usual time, the deadline will be missed. This is said once, in place of the message at the deadline.",
      "Look at the job that is named; jobnet forecast shows what a change would gain.",
    ],
    de: [
      "Verspätet: Der Endtermin {time} ist nicht mehr zu halten, denn {cause}; erwartet um {end}, {by} zu spät{note}",
      "Selbst wenn jeder übrige Job nur so lange braucht wie üblich, wird der Endtermin verfehlt. Das wird einmal gemeldet, anstelle der Meldung zum Endtermin.",
      "Den genannten Job ansehen; jobnet forecast zeigt, was eine Änderung brächte.",
    ],
  },
  jobOverdue: {
    en: [
      "The job has run twice as long as the median of its recent runs, or as its estimate. It goes on.",
      "Look at its sysout, and cancel it if it hangs. A timeout would do that by itself.",
    ],
    de: [
      "Weit über der üblichen Zeit: läuft seit {elapsed}, üblich sind {usual}",
      "Der Job läuft doppelt so lange wie der Median seiner letzten Läufe oder wie seine Schätzung. Er läuft weiter.",
      "Seinen Sysout ansehen und ihn abbrechen, falls er hängt. Ein timeout täte das von selbst.",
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
  symbolSet: {
    en: [
      "A symbol of a run or a master table has a new value. JCL that is already generated stays as it is.",
      "If such JCL is to have the value, use jobnet jcl regenerate JOB.",
    ],
    de: [
      "Symbol {symbol} gesetzt auf {value}",
      "Ein Symbol eines Laufs oder einer Master-Tabelle hat einen neuen Wert. Schon generierte JCL bleibt, wie sie ist.",
      "Soll solche JCL den Wert erhalten, verwenden Sie jobnet jcl regenerate JOB.",
    ],
  },
  symbolsSet: {
    en: ["The symbols named were set or copied.", "jobnet symbols shows their values."],
    de: [
      "Gesetzt: {symbols}",
      "Die genannten Symbole wurden gesetzt oder kopiert.",
      "jobnet symbols zeigt ihre Werte.",
    ],
  },
  symbolImplausible: {
    en: [
      "The symbol's check routine refused the value, or failed.",
      "Give a value that it accepts, or mend the routine.",
    ],
    de: [
      "Symbol {symbol}: {reason}",
      "Die Prüfroutine des Symbols hat den Wert abgelehnt oder ist fehlgeschlagen.",
      "Geben Sie einen zulässigen Wert an, oder korrigieren Sie die Routine.",
    ],
  },
  symbolsLacking: {
    en: [
      "Symbols that are prompted for have no value, and nobody could be asked. No run was activated.",
      "Repeat jobnet activate with --set NAME=VALUE, or on a terminal.",
    ],
    de: [
      "Für {symbols} fehlt ein Wert; geben Sie ihn mit --set NAME=VALUE an",
      "Abzufragende Symbole haben keinen Wert, und niemand konnte gefragt werden. Es wurde kein Lauf aktiviert.",
      "Wiederholen Sie jobnet activate mit --set NAME=VALUE oder an einem Terminal.",
    ],
  },
  symbolsRequested: {
    en: [
      "A run that nobody attends lacks a value that is prompted for.",
      "Supply it with jobnet symbol set OWNER/NETWORK/RUN NAME=VALUE, and the run goes on.",
    ],
    de: [
      "Wartet auf einen Wert für {symbols}; die Anforderung liegt in der Mailbox {mailbox}",
      "Einem unbeaufsichtigten Lauf fehlt der Wert eines abzufragenden Symbols.",
      "Setzen Sie ihn mit jobnet symbol set OWNER/NETWORK/RUN NAME=VALUE; dann geht der Lauf weiter.",
    ],
  },
  symbolsReplaced: {
    en: [
      "The values that went into the job's JCL, at activation or just before its start.",
      "jobnet jcl show JOB prints the result.",
    ],
    de: [
      "Ersetzt ({when}): {symbols}",
      "Die Werte, die bei der Aktivierung oder kurz vor dem Start in die JCL des Jobs eingesetzt wurden.",
      "jobnet jcl show JOB zeigt das Ergebnis.",
    ],
  },
  symbolReset: {
    en: [
      "A value that had been set was taken back, so the table's or the definition's counts again, if there is one.",
      NOTHING,
    ],
    de: [
      "Der für Symbol {symbol} gesetzte Wert ist entfernt",
      "Ein gesetzter Wert wurde zurückgenommen; es gilt wieder der aus Tabelle oder Definition, sofern es einen gibt.",
      NICHTS,
    ],
  },
  symbolExists: {
    en: [
      "The target of the copy has that symbol already. Nothing was copied.",
      "Choose another target, or repeat jobnet symbol copy with --overwrite.",
    ],
    de: [
      "{what} existiert bereits; geben Sie zum Ersetzen overwrite an",
      "Das Ziel der Kopie enthält dieses Symbol schon. Es wurde nichts kopiert.",
      "Wählen Sie ein anderes Ziel, oder wiederholen Sie jobnet symbol copy mit --overwrite.",
    ],
  },
  promptingCancelled: {
    en: [
      "The questions for symbol values were broken off before a run existed.",
      "To start the run after all, repeat jobnet activate.",
    ],
    de: [
      "Abgebrochen; es wurde nichts ausgeführt",
      "Die Abfrage der Symbolwerte wurde abgebrochen, bevor es einen Lauf gab.",
      "Soll der Lauf doch starten, wiederholen Sie jobnet activate.",
    ],
  },
  symbolRefused: {
    en: [
      "The value does not fit the symbol's definition, such as its format or range.",
      "Give a value that fits, or change the symbol's format, min or max.",
    ],
    de: [
      "Symbol {symbol}: {reason}",
      "Der Wert passt nicht zur Definition des Symbols, etwa zu Format oder Wertebereich.",
      "Geben Sie einen passenden Wert an, oder ändern Sie format, min oder max des Symbols.",
    ],
  },
} satisfies Record<string, Help>;
