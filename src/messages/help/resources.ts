import { type Help, NICHTS, NOTHING } from "./help.ts";

/** Resources and services. */
export const resources = {
  resourceAwaited: {
    en: [
      "A resource that the job needs is off, used up, held, or reserved for jobs ahead of it.",
      "jobnet resources lists holders and queues; jobnet resource set and jobnet resource release make room.",
    ],
    de: [
      "Wartet auf: {what}",
      "Eine Ressource, die der Job braucht, ist ausgeschaltet, verbraucht, belegt oder für Jobs vor ihm reserviert.",
      "jobnet resources zeigt Belegungen und Warteschlangen; jobnet resource set und jobnet resource release schaffen Platz.",
    ],
  },
  resourceTaken: {
    en: ["That quantity is now held or, of a consumable resource, used up.", NOTHING],
    de: [
      "{quantity} von Ressource {resource} belegt",
      "Diese Menge ist jetzt belegt oder, bei einer verbrauchbaren Ressource, verbraucht.",
      NICHTS,
    ],
  },
  resourceReleased: {
    en: ["The quantity came back, at the end of a job or run or by a release.", NOTHING],
    de: [
      "{quantity} von Ressource {resource} freigegeben",
      "Die Menge ist wieder frei, nach dem Ende eines Jobs oder Laufs oder durch eine Freigabe.",
      NICHTS,
    ],
  },
  resourceSet: {
    en: ["The resource's quantity was changed. Jobs that wait for it are looked at again.", NOTHING],
    de: [
      "Ressource {resource} hat die Menge {quantity}",
      "Die Menge der Ressource wurde geändert. Jobs, die darauf warten, werden neu geprüft.",
      NICHTS,
    ],
  },
  resourceOverdrawn: {
    en: [
      "A quantity cannot be set by hand to less than is in use.",
      "Wait for the holders that jobnet resources lists, or use jobnet resource release.",
    ],
    de: [
      "Von Ressource {resource} sind {used} belegt; ihre Menge kann daher nicht {quantity} sein",
      "Eine Menge lässt sich von Hand nicht unter den belegten Anteil senken.",
      "Warten Sie die Belegungen ab, die jobnet resources zeigt, oder verwenden Sie jobnet resource release.",
    ],
  },
  resourceRoutineFailed: {
    en: [
      "The routine that gives the resource's quantity gave none. It is asked again at its next turn.",
      "Try it with jobnet routine test --call-place resource, then mend and apply it.",
    ],
    de: [
      "Ressource {resource} behält ihre Menge, da ihre Routine fehlgeschlagen ist: {reason}",
      "Die Routine, die die Menge der Ressource bestimmt, hat keine geliefert. Sie wird turnusgemäß wieder gefragt.",
      "Testen Sie sie mit jobnet routine test --call-place resource; korrigieren und speichern Sie sie dann.",
    ],
  },
  serviceStarted: {
    en: [
      "The service has stayed up for readyAfter, and goes on beyond the run.",
      "jobnet services lists it; a stopService job ends it.",
    ],
    de: [
      "Ok beendet: Dienst {service} läuft",
      "Der Dienst hat die Zeit readyAfter überstanden und läuft über den Lauf hinaus weiter.",
      "jobnet services zeigt ihn; ein Job mit stopService beendet ihn.",
    ],
  },
  serviceAlreadyUp: {
    en: ["The owner has a service of this name up, so no second one was started.", NOTHING],
    de: [
      "Ok beendet: Dienst {service} lief bereits",
      "Ein Dienst dieses Namens läuft für den Eigentümer schon; ein zweiter wurde nicht gestartet.",
      NICHTS,
    ],
  },
  serviceStopped: {
    en: ["The service that this stopService job names is not running any more.", NOTHING],
    de: [
      "Ok beendet: Dienst {service} ist gestoppt",
      "Der Dienst, den dieser Job unter stopService nennt, läuft nicht mehr.",
      NICHTS,
    ],
  },
  serviceEnded: {
    en: [
      "The service's process has ended, by itself or because it was stopped.",
      "If it should be up, read the sysout of the job that started it, and run that job again.",
    ],
    de: [
      "Dienst {service} beendet: {how}",
      "Der Prozess des Dienstes ist beendet, von selbst oder weil er gestoppt wurde.",
      "Soll er laufen, lesen Sie den Sysout des Jobs, der ihn gestartet hat, und führen Sie diesen Job erneut aus.",
    ],
  },
} satisfies Record<string, Help>;
