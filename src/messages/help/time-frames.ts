import { type Help, NICHTS, NOTHING } from "./help.ts";

/** Time frames, and runs and jobs that are late. */
export const timeFrames = {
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
  latestStartPassed: {
    en: [
      "The job had not started by its latest start, and has ended not ok.",
      "jobnet resubmit JOB lets it start without that limit; jobnet time-frame --latest-start sets a later one.",
    ],
    de: [
      "Nicht gestartet: Der späteste Start {time} ist verstrichen{note}",
      "Der Job war bis zu seinem spätesten Start nicht gestartet und ist nicht ok beendet.",
      "jobnet resubmit JOB lässt ihn ohne diese Grenze starten; jobnet time-frame --latest-start setzt eine spätere.",
    ],
  },
} satisfies Record<string, Help>;
