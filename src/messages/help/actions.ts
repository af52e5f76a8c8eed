import { type Help, NICHTS, NOTHING } from "./help.ts";

/** End-of-job actions, recovery, messages and routines. */
export const actions = {
  actionFailed: {
    en: [
      "An end-of-job action could not be carried out.",
      "Mend the action or what it names, and do by hand what it left undone.",
    ],
    de: [
      "Aktion {action} ist fehlgeschlagen: {reason}",
      "Eine Jobende-Aktion ließ sich nicht ausführen.",
      "Korrigieren Sie die Aktion oder das, was sie nennt, und holen Sie das Versäumte von Hand nach.",
    ],
  },
  jobRetried: {
    en: [
      "The job failed, and its retry starts it again after a wait.",
      "Nothing, unless it is not to run again: then use jobnet cancel JOB.",
    ],
    de: [
      "Erneuter Start: {time} (Wiederholung {count} von {limit})",
      "Der Job ist gescheitert und wird durch retry nach einer Wartezeit erneut gestartet.",
      "Soll er nicht noch einmal laufen, verwenden Sie jobnet cancel JOB; sonst ist nichts zu tun.",
    ],
  },
  recoveryBegun: {
    en: ["The job failed, and waits for its recovery job or network to end.", NOTHING],
    de: [
      "Recovery {count} von {limit} durch {by}",
      "Der Job ist gescheitert und wartet auf das Ende seines Recovery-Jobs oder Recovery-Netzwerks.",
      NICHTS,
    ],
  },
  recoveryEnded: {
    en: ["The recovery ended ok, so the failed job gets another attempt.", NOTHING],
    de: [
      "Recovery durch {by} gelungen; erneuter Start: {time}",
      "Die Recovery ist ok beendet; der gescheiterte Job erhält einen weiteren Versuch.",
      NICHTS,
    ],
  },
  recoveryFailed: {
    en: [
      "The job failed, and its recovery did not end ok either.",
      "Read the sysout of both, mend the cause and use jobnet resubmit JOB.",
    ],
    de: [
      "{reason}; auch die Recovery durch {by} ist fehlgeschlagen",
      "Der Job ist gescheitert, und auch seine Recovery endete nicht ok.",
      "Lesen Sie den Sysout beider, beheben Sie die Ursache und verwenden Sie jobnet resubmit JOB.",
    ],
  },
  limitReached: {
    en: [
      "The job has used up a retry or recovery. The actions after that one are taken now.",
      "If it stays not ok, mend the cause; jobnet resubmit JOB gives it all its retries again.",
    ],
    de: [
      "Kein weiterer Versuch ({action}): Die Grenze von {limit} ist erreicht",
      "Der Job hat seine Wiederholungen oder Recovery-Versuche verbraucht. Jetzt folgen die Aktionen dahinter.",
      "Bleibt er nicht ok, beheben Sie die Ursache; jobnet resubmit JOB gibt ihm alle Wiederholungen zurück.",
    ],
  },
  actionActivated: {
    en: ["The job has activated another run.", "Follow that run with jobnet show."],
    de: [
      "Aktiviert: {run}",
      "Der Job hat einen weiteren Lauf aktiviert.",
      "Verfolgen Sie diesen Lauf mit jobnet show.",
    ],
  },
  notScheduled: {
    en: [
      "The activate action has ifScheduled, and the network's schedule lacks this business date.",
      "If the run is needed even so, start it with jobnet activate.",
    ],
    de: [
      "{network} wurde nicht aktiviert: Der Zeitplan sieht {date} nicht vor",
      "Die Aktion activate hat ifScheduled, und der Zeitplan des Netzwerks enthält dieses Geschäftsdatum nicht.",
      "Wird der Lauf dennoch gebraucht, starten Sie ihn mit jobnet activate.",
    ],
  },
  sysoutDeleted: {
    en: [
      "An action of the job deleted the attempt's output.",
      "To keep it in future, remove the action { sysout: delete }.",
    ],
    de: [
      "Sysout von Versuch {attempt} gelöscht",
      "Eine Aktion des Jobs hat die Ausgabe des Versuchs gelöscht.",
      "Soll sie künftig bleiben, entfernen Sie die Aktion { sysout: delete }.",
    ],
  },
  routineCalled: {
    en: [
      "A routine was called as an end-of-job action. Its answer does not change the job's result.",
      "If its rc is not 0, look in the routine for what that means.",
    ],
    de: [
      "Aufgerufen: {answer}",
      "Eine Routine wurde als Jobende-Aktion aufgerufen. Ihre Antwort ändert das Ergebnis des Jobs nicht.",
      "Ist ihr rc nicht 0, sehen Sie in der Routine nach, was das bedeutet.",
    ],
  },
  variableSet: {
    en: [
      "A job, a routine or an operator set a job variable, which all owners share.",
      "jobnet variables lists the values.",
    ],
    de: [
      "Jobvariable {variable} gesetzt auf {value}",
      "Ein Job, eine Routine oder ein Operator hat eine Jobvariable gesetzt; sie gilt für alle Eigentümer.",
      "jobnet variables listet die Werte auf.",
    ],
  },
  variableDeleted: {
    en: [
      "The job variable is gone. A job that has it as an input ends not ok when its turn comes.",
      "If it is still needed, set it with jobnet variable set NAME VALUE.",
    ],
    de: [
      "Jobvariable {variable} gelöscht",
      "Die Jobvariable gibt es nicht mehr. Ein Job mit ihr als Eingabe endet nicht ok, wenn er an der Reihe ist.",
      "Wird sie noch gebraucht, setzen Sie sie mit jobnet variable set NAME VALUE.",
    ],
  },
  messageQueued: {
    en: [
      "A message was addressed to a mailbox, an e-mail address or a webhook.",
      "jobnet mail list shows the mailboxes, and jobnet outbox list what has yet to leave.",
    ],
    de: [
      "Nachricht an {to}: {text}",
      "Eine Nachricht wurde an eine Mailbox, eine E-Mail-Adresse oder einen Webhook gerichtet.",
      "jobnet mail list zeigt die Mailboxen, jobnet outbox list das noch nicht Zugestellte.",
    ],
  },
  messageDelivered: {
    en: ["The message has left the outbox and was accepted at its destination.", NOTHING],
    de: [
      "Nachricht an {to} zugestellt",
      "Die Nachricht hat den Postausgang verlassen und wurde am Ziel angenommen.",
      NICHTS,
    ],
  },
  messageDelayed: {
    en: [
      "Delivery failed. It is tried again at growing intervals of up to 10 minutes.",
      "Check the smtp settings or the webhook. jobnet outbox retry tries now; jobnet outbox discard ID gives up.",
    ],
    de: [
      "Nachricht an {to} nicht zugestellt; es wird erneut versucht: {reason}",
      "Die Zustellung ist gescheitert. Sie wird in wachsenden Abständen von bis zu 10 Minuten wiederholt.",
      "Prüfen Sie die Einstellung smtp oder den Webhook. jobnet outbox retry versucht es sofort; jobnet outbox discard ID gibt auf.",
    ],
  },
  messageParked: {
    en: [
      "The receiver has refused the message for good, so it is not sent again unchanged. Later messages go on.",
      "Mend the cause, then say jobnet outbox retry; or give it up with jobnet outbox discard ID.",
    ],
    de: [
      "Nachricht an {to} abgelehnt und im Postausgang geparkt: {reason}",
      "Der Empfänger hat die Nachricht endgültig abgelehnt; unverändert wird sie nicht erneut gesendet. Spätere Nachrichten gehen weiter.",
      "Die Ursache beheben, dann jobnet outbox retry; oder mit jobnet outbox discard ID aufgeben.",
    ],
  },
  messagesParked: {
    en: [
      "Their receivers have refused them for good. They stay until a person decides.",
      "Mend the causes, then say jobnet outbox retry; or give one up with jobnet outbox discard ID.",
    ],
    de: [
      "Abgelehnte Nachrichten, die im Postausgang geparkt sind: {count}; siehe: jobnet outbox list",
      "Ihre Empfänger haben sie endgültig abgelehnt. Sie bleiben, bis jemand entscheidet.",
      "Die Ursachen beheben, dann jobnet outbox retry; oder eine mit jobnet outbox discard ID aufgeben.",
    ],
  },
  mailStopped: {
    en: [
      "More tries with the same password could lock the account. E-mail waits in the outbox.",
      "Put the right password into the file that smtp.passwordFile names.",
    ],
    de: [
      "Der Mailserver hat die Anmeldung abgelehnt. Es wird keine E-Mail gesendet, bis sich das Passwort ändert oder Sie sagen: jobnet outbox retry",
      "Weitere Versuche mit demselben Passwort könnten das Konto sperren. E-Mails warten im Postausgang.",
      "Das richtige Passwort in die Datei schreiben, die smtp.passwordFile nennt.",
    ],
  },
  mailResumed: {
    en: ["The server, the user or the password is no longer the one that was rejected.", NOTHING],
    de: [
      "Die Anmeldung für den Mailserver hat sich geändert; E-Mail wird wieder versucht",
      "Server, Benutzer oder Passwort sind nicht mehr die abgelehnten.",
      NICHTS,
    ],
  },
  messageSuppressed: {
    en: [
      "The routine in the setting exits.message returned an rc other than 0, so the message was not sent.",
      "If it should have been, change that routine.",
    ],
    de: [
      "Nachricht an {to} vom Nachrichten-Exit unterdrückt, {answer}",
      "Die Routine aus der Einstellung exits.message hat einen rc ungleich 0 geliefert; die Nachricht wurde nicht gesendet.",
      "Sollte sie gesendet werden, ändern Sie diese Routine.",
    ],
  },
  messageDropped: {
    en: [
      "The run's owner may not send to that mailbox. The job's end is not affected.",
      "Name another mailbox, or ask the mailbox's owner for a grant.",
    ],
    de: [
      "Nachricht nicht gesendet: {reason}",
      "Der Eigentümer des Laufs darf nicht an diese Mailbox senden. Das Ende des Jobs bleibt davon unberührt.",
      "Nennen Sie eine andere Mailbox, oder bitten Sie deren Eigentümer um eine Freigabe.",
    ],
  },
  messageDiscarded: {
    en: [
      "An operator took an undelivered message out of the outbox.",
      "If it matters, tell the recipient some other way.",
    ],
    de: [
      "Nachricht an {to} verworfen",
      "Ein Operator hat eine nicht zugestellte Nachricht aus dem Postausgang entfernt.",
      "Ist sie wichtig, verständigen Sie den Empfänger auf anderem Weg.",
    ],
  },
  outboxRetried: {
    en: [
      "jobnet outbox retry has ended the wait of the undelivered messages.",
      "jobnet outbox list shows those that still fail.",
    ],
    de: [
      "Nachrichten, deren Zustellung jetzt erneut versucht wird: {count}",
      "jobnet outbox retry hat die Wartezeit der nicht zugestellten Nachrichten beendet.",
      "jobnet outbox list zeigt, welche weiterhin scheitern.",
    ],
  },
  requestConfirmed: {
    en: ["Somebody confirmed a request that a job was waiting on.", NOTHING],
    de: [
      "Anforderung {id} in Mailbox {mailbox} bestätigt: {text}",
      "Jemand hat eine Anforderung bestätigt, auf die ein Job gewartet hat.",
      NICHTS,
    ],
  },
  mailDeleted: {
    en: ["Somebody removed a message with jobnet mail delete.", NOTHING],
    de: [
      "Nachricht {id} aus Mailbox {mailbox} gelöscht",
      "Jemand hat eine Nachricht mit jobnet mail delete entfernt.",
      NICHTS,
    ],
  },
  routineOutput: {
    en: ["A routine wrote this, with console.log or log.write.", "Look at the routine for what it means."],
    de: [
      "{routine}: {text}",
      "Eine Routine hat dies mit console.log oder log.write geschrieben.",
      "Was es bedeutet, steht in der Routine.",
    ],
  },
} satisfies Record<string, Help>;
