import { type Help, NICHTS, NOTHING } from "./help.ts";

/** A job, from its wait to its end. */
export const jobs = {
  jobWaits: {
    en: [
      "Something that the job needs in order to start is not there yet.",
      "Usually nothing. jobnet why JOB names all that it waits for.",
    ],
    de: [
      "Wartet auf: {what}",
      "Eine Voraussetzung für den Start des Jobs ist noch nicht erfüllt.",
      "Meist ist nichts zu tun. jobnet why JOB nennt alles, worauf er wartet.",
    ],
  },
  jobSubmitted: {
    en: ["All that the job needs is there, and it was started.", "jobnet sysout JOB --follow shows its output."],
    de: [
      "Gestartet (Versuch {attempt})",
      "Alle Voraussetzungen des Jobs sind erfüllt, und er wurde gestartet.",
      "jobnet sysout JOB --follow zeigt seine Ausgabe.",
    ],
  },
  submissionDelayed: {
    en: [
      "The machine could not start the job's process for now. The monitor goes on trying.",
      "If it lasts, mend the cause, such as a full disk, or give up with jobnet cancel.",
    ],
    de: [
      "Lässt sich noch nicht starten und wird erneut versucht: {reason}",
      "Der Rechner konnte den Prozess des Jobs vorerst nicht starten. Der Monitor versucht es weiter.",
      "Hält das an, beheben Sie die Ursache, etwa eine volle Platte, oder brechen Sie mit jobnet cancel ab.",
    ],
  },
  jobResumed: {
    en: [
      "The attempt was under way when the daemon stopped. The new daemon follows it, and does not run it twice.",
      NOTHING,
    ],
    de: [
      "Versuch {attempt} nach einem Neustart übernommen",
      "Der Versuch war im Gang, als der Daemon endete. Der neue Daemon verfolgt ihn weiter und startet ihn nicht doppelt.",
      NICHTS,
    ],
  },
  jobExited: {
    en: ["The job's process has ended. Its end-of-job checks decide whether that is ok.", NOTHING],
    de: [
      "{how} nach {elapsed}, CPU-Zeit {cpu}",
      "Der Prozess des Jobs ist beendet. Ob das ok ist, entscheidet die Jobende-Prüfung.",
      NICHTS,
    ],
  },
  jobEndedOk: {
    en: ["The job passed its checks, and sets its outputs.", NOTHING],
    de: ["Ok beendet", "Der Job hat seine Prüfungen bestanden und setzt seine Ausgabebedingungen.", NICHTS],
  },
  jobEndedNotOk: {
    en: [
      "The exit code, a signal, a check or an action made the job fail. Its successors go on waiting.",
      "Read jobnet sysout JOB, mend the cause and use jobnet resubmit JOB; jobnet force-ok JOB accepts the result.",
    ],
    de: [
      "Nicht ok beendet: {reason}",
      "Exit-Code, Signal, eine Prüfung oder eine Aktion hat den Job scheitern lassen. Seine Nachfolger warten weiter.",
      "Lesen Sie jobnet sysout JOB, beheben Sie die Ursache und verwenden Sie jobnet resubmit JOB; jobnet force-ok JOB akzeptiert das Ergebnis.",
    ],
  },
  sysoutNotWhole: {
    en: [
      "Some of the attempt's output has not been kept.",
      "Look at what the job has done before you rely on its sysout.",
    ],
    de: [
      "Der Sysout ist unvollständig: {reason}",
      "Ein Teil der Ausgabe des Versuchs wurde nicht gespeichert.",
      "Prüfen Sie, was der Job getan hat, bevor Sie sich auf seinen Sysout verlassen.",
    ],
  },
  jobLost: {
    en: [
      "The attempt is gone without a record of its end, as after a reboot. How far it got is unknown.",
      "Check what it has done, then use jobnet resubmit JOB or jobnet force-ok JOB.",
    ],
    de: [
      "Nicht ok beendet: verloren. {reason}",
      "Der Versuch ist ohne Nachweis seines Endes verschwunden, etwa nach einem Neustart des Rechners. Wie weit er kam, ist unbekannt.",
      "Prüfen Sie, was er erledigt hat, und verwenden Sie dann jobnet resubmit JOB oder jobnet force-ok JOB.",
    ],
  },
  jclError: {
    en: [
      "The job's JCL could not be generated, so it did not start.",
      "Mend and apply the definition, then use jobnet jcl regenerate JOB and jobnet resubmit JOB.",
    ],
    de: [
      "Nicht ausgeführt, JCL-Fehler: {reason}",
      "Die JCL des Jobs ließ sich nicht generieren; er ist deshalb nicht gestartet.",
      "Korrigieren und speichern Sie die Definition; verwenden Sie dann jobnet jcl regenerate JOB und jobnet resubmit JOB.",
    ],
  },
  noSysout: {
    en: [
      "That attempt has started no process, or an action or clean-up has deleted its output.",
      "jobnet attempts JOB lists the attempts that there are.",
    ],
    de: [
      "{job} hat keinen Sysout: {reason}",
      "Dieser Versuch hat keinen Prozess gestartet, oder eine Aktion oder die Bereinigung hat seine Ausgabe gelöscht.",
      "jobnet attempts JOB listet die vorhandenen Versuche auf.",
    ],
  },
  notActivated: {
    en: [
      "At activation the job needed a day that its calendar could not give, so it ended not ok.",
      "Complete the calendar, apply it, and activate the network or the job again.",
    ],
    de: [
      "Nicht ausgeführt: {reason}",
      "Bei der Aktivierung brauchte der Job einen Tag, den sein Kalender nicht liefern konnte; er endete deshalb nicht ok.",
      "Ergänzen und speichern Sie den Kalender, und aktivieren Sie das Netzwerk oder den Job erneut.",
    ],
  },
  notDue: {
    en: [
      "By its onlyOn or exceptOn, the job does not run on this business date. It sets its outputs all the same.",
      NOTHING,
    ],
    de: [
      "Als temporärer Dummy ok beendet: am {date} nicht fällig",
      "Laut onlyOn oder exceptOn läuft der Job an diesem Geschäftsdatum nicht. Seine Ausgabebedingungen setzt er trotzdem.",
      NICHTS,
    ],
  },
  routineFailed: {
    en: [
      "A routine called for the job threw an error, passed a cap or returned something that it may not.",
      "Mend it, try it with jobnet routine test, apply it and use jobnet resubmit JOB.",
    ],
    de: [
      "Nicht ok beendet: Routine {routine} ist fehlgeschlagen: {reason}",
      "Eine für den Job aufgerufene Routine hat einen Fehler geworfen, eine Grenze überschritten oder Unzulässiges geliefert.",
      "Korrigieren Sie sie, testen Sie sie mit jobnet routine test, speichern Sie sie und verwenden Sie jobnet resubmit JOB.",
    ],
  },
  jobCancelled: {
    en: [
      "An operator cancelled the job, its run or the job that called its network. It is not retried.",
      "To run it after all, use jobnet resubmit JOB.",
    ],
    de: [
      "Nicht ok beendet: abgebrochen von {user}",
      "Ein Operator hat den Job, seinen Lauf oder den aufrufenden Job abgebrochen. Er wird nicht automatisch wiederholt.",
      "Soll er doch laufen, verwenden Sie jobnet resubmit JOB.",
    ],
  },
  jobTimedOut: {
    en: [
      "The attempt ran for longer than the job's timeout.",
      "See in jobnet sysout JOB where it stood, and use jobnet resubmit JOB. Raise timeout if it is too short.",
    ],
    de: [
      "Nicht ok beendet: nach dem Zeitlimit von {timeout} gestoppt",
      "Der Versuch lief länger, als timeout erlaubt.",
      "Sehen Sie mit jobnet sysout JOB nach, wo er stand, und verwenden Sie jobnet resubmit JOB. Erhöhen Sie timeout, falls es zu knapp ist.",
    ],
  },
  jobStopping: {
    en: ["The job's processes get SIGTERM, and SIGKILL if any are left after killAfter.", "Wait for the job to end."],
    de: [
      "Wird gestoppt: {reason}",
      "Die Prozesse des Jobs erhalten SIGTERM und, falls nach killAfter noch welche laufen, SIGKILL.",
      "Warten Sie das Ende des Jobs ab.",
    ],
  },
  jobSkipped: {
    en: [
      "After jobnet skip, the job was a temporary dummy this once. It sets its outputs.",
      "If its work is needed after all, use jobnet rerun JOB.",
    ],
    de: [
      "Ohne Ausführung ok beendet: übersprungen von {user}",
      "Nach jobnet skip war der Job dieses eine Mal ein temporärer Dummy. Er setzt seine Ausgabebedingungen.",
      "Wird seine Arbeit doch gebraucht, verwenden Sie jobnet rerun JOB.",
    ],
  },
  jobForcedOk: {
    en: ["An operator declared the failed job ok. It sets its outputs and takes its ok actions.", NOTHING],
    de: [
      "Ok beendet: erzwungen von {user}",
      "Ein Operator hat den gescheiterten Job für ok erklärt. Er setzt seine Ausgabebedingungen und führt seine ok-Aktionen aus.",
      NICHTS,
    ],
  },
  permanentError: {
    en: [
      "The job needs something that waiting will not bring, such as a job variable that does not exist.",
      "Supply what is named, then use jobnet resubmit JOB.",
    ],
    de: [
      "Nicht ausgeführt: {reason}",
      "Der Job braucht etwas, das durch Warten nicht kommt, etwa eine Jobvariable, die es nicht gibt.",
      "Stellen Sie das Genannte bereit, und verwenden Sie dann jobnet resubmit JOB.",
    ],
  },
  cycleEnded: {
    en: ["A cyclic job waits for its next cycle. It sets its outputs after the last.", NOTHING],
    de: [
      "Zyklus {cycle} ok beendet; nächster Start: {time}",
      "Ein zyklischer Job wartet auf seinen nächsten Zyklus. Seine Ausgabebedingungen setzt er nach dem letzten.",
      NICHTS,
    ],
  },
  jobMultiplied: {
    en: ["By its forEach, the job has a copy for each value of the symbol. It ends ok when they all have.", NOTHING],
    de: [
      "Über {symbol} vervielfacht zu {copies}",
      "Durch forEach hat der Job eine Kopie je Wert des Symbols. Er endet ok, wenn alle Kopien ok beendet sind.",
      NICHTS,
    ],
  },
  jclEdited: {
    en: [
      "The JCL of the job's next attempt was changed by hand. The definition is untouched.",
      "If the job has failed, start it with jobnet resubmit JOB. Change the definition too if the edit is to last.",
    ],
    de: [
      "Aktive JCL bearbeitet:\n{difference}",
      "Die JCL für den nächsten Versuch des Jobs wurde von Hand geändert. Die Definition bleibt unberührt.",
      "Ist der Job gescheitert, starten Sie ihn mit jobnet resubmit JOB. Soll die Änderung bleiben, ändern Sie auch die Definition.",
    ],
  },
  jclRegenerated: {
    en: [
      "The job's JCL was made again from the present definition and the run's symbols. That does not start it.",
      "If the job has failed, start it with jobnet resubmit JOB.",
    ],
    de: [
      "Aktive JCL neu generiert{difference}",
      "Die JCL des Jobs wurde aus der aktuellen Definition und den Symbolen des Laufs neu erzeugt. Das startet ihn nicht.",
      "Ist der Job gescheitert, starten Sie ihn mit jobnet resubmit JOB.",
    ],
  },
  userLog: {
    en: [
      "A line of the job's sysout or JCL, copied into the log by its log key or an action.",
      "To log less, change the job's log key or its actions.",
    ],
    de: [
      "{source}: {text}",
      "Eine Zeile aus Sysout oder JCL des Jobs, die sein Schlüssel log oder eine Aktion ins Protokoll kopiert hat.",
      "Soll weniger protokolliert werden, ändern Sie log oder die Aktionen des Jobs.",
    ],
  },
  deactivated: {
    en: [
      "The job was taken out of its run. It sets nothing, so its successors wait.",
      "jobnet resubmit JOB brings it back; jobnet condition set lets its successors go on without it.",
    ],
    de: [
      "Deaktiviert von {user}",
      "Der Job wurde aus seinem Lauf genommen. Er setzt nichts, daher warten seine Nachfolger.",
      "jobnet resubmit JOB holt ihn zurück; mit jobnet condition set laufen seine Nachfolger ohne ihn weiter.",
    ],
  },
  jobResubmitted: {
    en: [
      "A job that had ended waits to run again, without its latest start.",
      "If it does not start, ask jobnet why JOB.",
    ],
    de: [
      "{note}",
      "Ein beendeter Job wartet auf eine neue Ausführung, ohne seinen spätesten Start.",
      "Startet er nicht, fragen Sie jobnet why JOB.",
    ],
  },
} satisfies Record<string, Help>;
