import { type Help, NICHTS, NOTHING } from "./help.ts";

const ENDED = "Nicht ok beendet:";

/** Nodes, and the ways in which their engines end jobs. */
export const nodes = {
  nodeAwaited: {
    en: [
      "A node that the job needs does not answer, or is logged off. It is asked again, at least once a minute.",
      "jobnet nodes asks at once and gives the reason; jobnet node logon ends a logoff.",
    ],
    de: [
      "Wartet auf: {what}",
      "Ein Knoten, den der Job braucht, antwortet nicht oder ist abgemeldet. Er wird mindestens einmal pro Minute erneut gefragt.",
      "jobnet nodes fragt sofort und nennt den Grund; jobnet node logon meldet ihn wieder an.",
    ],
  },
  nodeNotActive: {
    en: [
      "The node would not take a job. Its jobs wait, and those that run there stay running until it answers.",
      "Mend what the message names; the jobs go on by themselves.",
    ],
    de: [
      "Knoten {node} ist nicht aktiv: {reason}",
      "Der Knoten würde keinen Job annehmen. Seine Jobs warten, und laufende gelten als laufend, bis er antwortet.",
      "Die genannte Ursache beheben; die Jobs laufen dann von selbst weiter.",
    ],
  },
  nodeActive: {
    en: ["The node answers again, and its jobs go on.", NOTHING],
    de: ["Knoten {node} ist wieder aktiv", "Der Knoten antwortet wieder, und seine Jobs laufen weiter.", NICHTS],
  },
  nodeLoggedOn: {
    en: ["Jobs may start on the node. A password that was given is stored encrypted.", NOTHING],
    de: [
      "Am Knoten {node} als {user} angemeldet",
      "Auf dem Knoten dürfen Jobs starten. Ein angegebenes Passwort ist verschlüsselt gespeichert.",
      NICHTS,
    ],
  },
  nodeLoggedOff: {
    en: [
      "No job starts on the node, and its stored password is forgotten. Running jobs go on.",
      "jobnet node logon lets jobs start again.",
    ],
    de: [
      "Vom Knoten {node} abgemeldet; dort startet kein Job mehr",
      "Auf dem Knoten startet kein Job, und sein gespeichertes Passwort ist gelöscht. Laufende Jobs laufen weiter.",
      "jobnet node logon lässt wieder Jobs starten.",
    ],
  },
  logonFailed: {
    en: [
      "The logon is stored, but the node did not take it or did not answer. A rejected password is not sent again.",
      "Log on again with the right user and password, or mend what the message names.",
    ],
    de: [
      "Die Anmeldung ist gespeichert, aber Knoten {node} ist nicht aktiv: {reason}",
      "Der Knoten hat die Anmeldung abgelehnt oder nicht geantwortet. Ein abgelehntes Passwort wird nicht noch einmal gesendet.",
      "Mit dem richtigen Benutzer und Passwort neu anmelden oder die genannte Ursache beheben.",
    ],
  },
  jobOutOfReach: {
    en: [
      "The job was handed to its node, which cannot be asked about it now. It counts as running until the truth is known.",
      "Bring the node back. If it is gone for good, say: jobnet settle JOB --lost",
    ],
    de: [
      "Läuft, soweit bekannt; Knoten {node} ist nicht aktiv oder in Schwierigkeiten: {reason}",
      "Der Job wurde an seinen Knoten übergeben, der jetzt nicht nach ihm gefragt werden kann. Er gilt als laufend, bis Gewissheit besteht.",
      "Den Knoten wieder erreichbar machen. Ist er für immer weg: jobnet settle JOB --lost",
    ],
  },
  submissionInDoubt: {
    en: [
      "The answer to the submission was lost, and the job has not been found on the node. It is not submitted again on a guess.",
      "Look for it on the node, and tell jobnet settle what you find.",
    ],
    de: [
      "Es ist unbekannt, ob die Übergabe an Knoten {node} angekommen ist. Bitte dort nachsehen, dann: jobnet settle {job} --not-arrived, oder --arrived ID",
      "Die Antwort auf die Übergabe ging verloren, und der Job wurde auf dem Knoten nicht gefunden. Auf Verdacht wird er nicht erneut übergeben.",
      "Auf dem Knoten nach ihm suchen und das Ergebnis mit jobnet settle mitteilen.",
    ],
  },
  jobInDoubt: {
    en: [
      "The node does not show the job, or shows it without its result. That is no proof that it has ended, so it keeps its resources and nothing repeats it.",
      "Look on the node. Once you know that the job no longer runs, give it up with jobnet settle --lost, and then resubmit it or force it ok.",
    ],
    de: [
      "Es ist unbekannt, was auf Knoten {node} aus ihm wurde: {reason}. Er gilt als laufend, bis er wieder erscheint. Ist er endgültig fort: jobnet settle {job} --lost",
      "Der Knoten zeigt den Job nicht, oder ohne sein Ergebnis. Das beweist kein Ende; er behält also seine Ressourcen, und nichts wiederholt ihn.",
      "Auf dem Knoten nachsehen. Steht fest, dass der Job nicht mehr läuft, ihn mit jobnet settle --lost aufgeben und dann wiederholen oder auf ok setzen.",
    ],
  },
  sbatchIgnored: {
    en: [
      "The script has an option with which jobnet could not follow the job, or which would not reach the script.",
      "Remove the option. In the place of an array, use forEach.",
    ],
    de: [
      "#SBATCH {options} wird ignoriert: jobnet übergibt einen Job, unter eigenem Namen und in eigener Hülle, und behält seine Ausgabe",
      "Das Skript hat eine Option, mit der jobnet den Job nicht verfolgen könnte oder die das Skript nicht erreichen würde.",
      "Entfernen Sie die Option. Verwenden Sie statt eines Arrays forEach.",
    ],
  },
  doubtEnded: {
    en: ["The node shows the job again, or a person has said what became of its submission.", NOTHING],
    de: [
      "Nicht mehr ungewiss: Er wird auf Knoten {node} verfolgt wie zuvor",
      "Der Knoten zeigt den Job wieder, oder jemand hat gesagt, was aus der Übergabe wurde.",
      NICHTS,
    ],
  },
  sysoutCopied: {
    en: ["An end-of-job action has copied the sysout, with its secrets blanked.", NOTHING],
    de: [
      "Sysout nach {place} kopiert",
      "Eine Aktion am Jobende hat den Sysout kopiert; Geheimnisse darin sind unkenntlich.",
      NICHTS,
    ],
  },
  lineTooLong: {
    en: [
      "With its symbols replaced, a line of the JCL has more than the 80 columns that z/OS takes.",
      "Continue the statement on the next line, or shorten the value.",
    ],
    de: [
      "Nicht ausgeführt, JCL-Fehler: {reason}",
      "Nach dem Ersetzen der Symbole hat eine Zeile der JCL mehr als die 80 Spalten, die z/OS annimmt.",
      "Die Anweisung in der nächsten Zeile fortsetzen oder den Wert kürzen.",
    ],
  },
  endedAtTimeLimit: {
    en: ["The cluster ended the job at its time limit.", "Raise slurm.time, or choose a partition that allows more."],
    de: [
      `${ENDED} das Zeitlimit ist erreicht ({reason})`,
      "Der Cluster hat den Job an seinem Zeitlimit beendet.",
      "slurm.time erhöhen oder eine Partition wählen, die mehr erlaubt.",
    ],
  },
  endedOutOfMemory: {
    en: ["The job used more memory than it had asked for.", "Raise slurm.memory."],
    de: [
      `${ENDED} der Speicher reichte nicht ({reason})`,
      "Der Job hat mehr Speicher gebraucht, als er angefordert hatte.",
      "slurm.memory erhöhen.",
    ],
  },
  endedByNodeFailure: {
    en: [
      "The cluster's machine failed under the job, which may have done part of its work. Slurm does not requeue it.",
      "Check what it has done, and resubmit it; a retry does so by itself.",
    ],
    de: [
      `${ENDED} der Rechner im Cluster ist ausgefallen ({reason})`,
      "Der Rechner fiel aus, während der Job lief; er kann einen Teil seiner Arbeit getan haben. Slurm startet ihn nicht neu.",
      "Prüfen, was er getan hat, und ihn neu starten; ein retry tut das von selbst.",
    ],
  },
  endedByPreemption: {
    en: [
      "The cluster gave the job's place to one of higher priority. Slurm does not requeue it.",
      "Resubmit it, give it a retry, or choose a partition without preemption.",
    ],
    de: [
      `${ENDED} von einem wichtigeren Job verdrängt ({reason})`,
      "Der Cluster hat den Platz des Jobs einem mit höherer Priorität gegeben. Slurm startet ihn nicht neu.",
      "Ihn neu starten, ihm ein retry geben oder eine Partition ohne Verdrängung wählen.",
    ],
  },
  endedByAbend: {
    en: [
      "A step of the job ended abnormally. No check can make that ok.",
      "The sysout has the system's messages on the abend code.",
    ],
    de: [
      `${ENDED} Abbruch ({reason})`,
      "Ein Schritt des Jobs wurde abnormal beendet. Keine Prüfung kann das zu ok machen.",
      "Der Sysout enthält die Meldungen des Systems zum Abend-Code.",
    ],
  },
  endedByJclError: {
    en: [
      "z/OS found a fault in the JCL, before the first step or between two.",
      "JESYSMSG in the sysout names the statement.",
    ],
    de: [
      `${ENDED} z/OS meldet einen JCL-Fehler ({reason})`,
      "z/OS hat einen Fehler in der JCL gefunden, vor dem ersten Schritt oder zwischen zweien.",
      "JESYSMSG im Sysout nennt die Anweisung.",
    ],
  },
  endedBySecurity: {
    en: [
      "The security system did not let the job run.",
      "Check USER= on the JOB statement, and what the node's user may submit.",
    ],
    de: [
      `${ENDED} vom Sicherheitssystem abgewiesen ({reason})`,
      "Das Sicherheitssystem hat den Job nicht laufen lassen.",
      "USER= in der JOB-Anweisung prüfen, und was der Benutzer des Knotens übergeben darf.",
    ],
  },
} satisfies Record<string, Help>;
