// Tells the chat of a run: its alert or all-clear, and its receipt.
import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import type { Config } from '../../config/config.ts';
import type { Webhook } from '../../config/webhook.ts';
import { type Contract, label } from '../../deposits/contracts/deposit.ts';
import type { Http } from '../../net/http.ts';
import { explain } from '../../outcome/explain.ts';
import type { Outcome } from '../../outcome/outcome.ts';
import type { Reason } from '../../outcome/reasons.ts';
import { printable } from '../../text/printable.ts';
import { inUtc } from '../../text/time.ts';
import { deliver, undelivered } from '../delivery.ts';
import { chatRequest } from './chat-formats.ts';
import { afterDelivery, type AlertDecision, decideAlert } from './decide.ts';
import { type AlertMemory, type Incident, NOTHING_REMEMBERED } from './memory.ts';
import { alertMessage, type Message, receiptMessage } from './messages.ts';
import { NO_STATE_FILE, StateFile } from './state-file.ts';

interface AlerterContext {
  readonly config: Config;
  readonly http: Http;
  readonly log: Logger;
}

/** For one run. */
export class Alerter {
  private readonly memory: AlertMemory | undefined;
  /** The ids of what was remembered in case the run is killed, by code. Its outcome replaces them. */
  private readonly provisional = new Map<string, string>();

  /** The service brings its own memory. */
  constructor(
    private readonly context: AlerterContext,
    memory?: AlertMemory,
  ) {
    const { config, log } = context;
    const path = config.webhook?.stateFile;
    this.memory = memory ?? (path === undefined ? undefined : new StateFile(path, config, log));
  }

  readonly onIncident = (contract: Contract, reason: Reason): void => {
    const { memory, context } = this;
    if (!memory || this.provisional.has(reason.code)) return;
    const command = context.config.adviceCommand;
    const incident = this.newIncident(
      `A run has not reported, and may have been killed. Look at \`${command} history\` for all that it paid. ` +
        `It was submitting for ${label(contract)}. ${explain([reason], { command })}`,
    );
    this.provisional.set(reason.code, incident.id);
    const { troubles, incidents } = memory.recall();
    memory.keep({ troubles, incidents: [...incidents, incident] });
  };

  async tell(outcome: Outcome): Promise<void> {
    const { config } = this.context;
    const { webhook } = config;
    if (!webhook) return;
    const receipt = this.receiptFor(outcome, false);
    const decision = this.decideAndKeep(outcome, webhook);
    if (decision.send === 'nothing') {
      if (receipt) await this.post(webhook, receipt);
      return;
    }
    const shown = await this.post(webhook, alertMessage(config, outcome, decision, receipt));
    if (shown === undefined) return;
    // An all-clear speaks for the lines that were cut too.
    const delivered = decision.send === 'all-clear' ? decision.lines : decision.lines.slice(0, shown);
    // It is read again, since a run beside this one may have added an incident.
    this.memory?.keep(afterDelivery(this.memory.recall(), delivered, outcome.endedAt));
  }

  /** All that a top-up by hand sends. It has seen one contract, so it has no news of the others. */
  async sendReceipt(outcome: Outcome): Promise<void> {
    const { webhook } = this.context.config;
    const receipt = this.receiptFor(outcome, true);
    if (webhook && receipt && !outcome.dryRun) await this.post(webhook, receipt);
  }

  private decideAndKeep(outcome: Outcome, { repeatHours }: Webhook): AlertDecision {
    if (!this.memory && repeatHours > 0) this.context.log.warn({ code: 'alert-state' }, NO_STATE_FILE);
    const recalled = this.memory?.recall() ?? NOTHING_REMEMBERED;
    const replaced = new Set(this.provisional.values());
    const incidents = recalled.incidents.filter(({ id }) => !replaced.has(id));
    const options = { repeatHours, newIncident: (text: string) => this.newIncident(text) };
    const decision = decideAlert(outcome, { troubles: recalled.troubles, incidents }, options);
    if (this.memory?.keep(decision.remembered) ?? true) return decision;
    // A memory that cannot be brought up to date must neither keep a trouble quiet, nor lead to an all-clear.
    return decideAlert(outcome, { troubles: [], incidents }, options);
  }

  /** It may be told much later, and by another installation that shares the state file. */
  private newIncident(text: string): Incident {
    const { installationName } = this.context.config;
    const where = installationName === undefined ? '' : ` in ${printable(installationName)}`;
    return { id: randomUUID(), text: `Incident${where} on ${inUtc(Date.now())}: ${text}` };
  }

  private receiptFor(outcome: Outcome, byHand: boolean): Message | undefined {
    const { config } = this.context;
    return config.webhook?.onTopUp && outcome.locked.positive
      ? receiptMessage(config, outcome, byHand)
      : undefined;
  }

  /** Gives how many of the message's details were delivered, or undefined if it failed. */
  private async post(webhook: Webhook, message: Message): Promise<number | undefined> {
    const { config, http, log } = this.context;
    const { request, shown } = chatRequest(webhook, message);
    const fault = await deliver(request, http, config.backoff);
    if (fault) log.warn(undelivered('ALERT_WEBHOOK_URL', fault));
    return fault ? undefined : shown;
  }
}
