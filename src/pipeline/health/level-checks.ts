import { listOf, numberOf, objectOf, stringOf } from '../../common/values';
import type { Account } from '../accounts/account';
import { type Check, type Fault, type Finding, Lasting } from './finding';
import { Inquiry } from './inquiry';
import { storeWorks, type WatchParts } from './parts';

/** The checks that hold a figure against a threshold. An alarm clears only once its figure is this far past that. */
const MARGIN = { share: 0.05, decibels: 3 };

const WEAK_SIGNAL_MS = 60_000;
const USAGE_GAP_MS = 15_000;
/** Credit of these kinds pays for no text. */
const OTHER_UNITS = ['lookups', 'emails'];

interface Credit {
  amount: number;
  unit: string;
}

export function balanceCheck(account: Account, name: string, minimum: number, parts: WatchParts): Check | undefined {
  const query = account.definition.figures?.includes('balance') && account.adapter.queries?.balance;
  if (!query) {
    parts.mention(`The provider "${name}" cannot give a balance, so its credit is not watched.`);
    return undefined;
  }
  let credit: Credit | undefined;
  const inquiry = new Inquiry(parts, 'Reading a balance', async () => {
    try {
      credit = scarcestOf(account.redact(await query({})));
    } catch (error) {
      parts.mention(`The balance of the provider "${name}" could not be read. ${account.failureOf(error).message}`);
    }
  });
  return {
    judge(open: Fault | undefined): Finding {
      inquiry.askIfDue();
      if (!credit) return undefined;
      const { amount, unit } = credit;
      if (amount >= minimum + (open ? Math.abs(minimum) * MARGIN.share : 0)) return 'fine';
      const left = `${amount} ${unit}`.trim();
      const text = `The SMS provider "${name}" is low on credit: ${left} left, with the minimum at ${minimum}. Top it up.`;
      return { text, value: amount, severity: 'warning' };
    },
  };
}

/** Credits in one unit are alternatives, such as types of message. Each unit is a limit of its own. */
function scarcestOf(answer: unknown): Credit {
  const best = new Map<string, number>();
  for (const entry of listOf(answer).map(objectOf)) {
    const unit = stringOf(entry.unit) ?? '';
    const amount = entry.unlimited ? Infinity : numberOf(entry.amount);
    if (amount !== undefined && !OTHER_UNITS.includes(unit))
      best.set(unit, Math.max(amount, best.get(unit) ?? -Infinity));
  }
  const [[unit, amount] = ['', 0]] = [...best].sort(([, a], [, b]) => a - b);
  return { amount, unit };
}

export function signalCheck(account: Account, name: string, minimum: number, parts: WatchParts): Check | undefined {
  if (!account.definition.figures?.includes('signal')) {
    parts.mention(`The provider "${name}" is no modem, so it has no signal to watch.`);
    return undefined;
  }
  const lasting = new Lasting(Math.min(WEAK_SIGNAL_MS, parts.spec.downSeconds * 1000));
  return {
    judge(open: Fault | undefined): Finding {
      const { link } = account.health;
      if (link.state !== 'up') return undefined;
      const { signalDbm } = link;
      if (signalDbm === undefined) {
        parts.mention(`The modem "${name}" does not tell its signal, so that is not watched until it does.`);
        return undefined;
      }
      const now = parts.clock.elapsed();
      if (signalDbm >= minimum + (open ? MARGIN.decibels : 0)) return lasting.fine(now, open);
      return lasting.bad(now, open, () => ({
        text: `The modem "${name}" has a weak signal: ${signalDbm} dBm, with the minimum at ${minimum}. Check or move its antenna.`,
        value: signalDbm,
        severity: 'warning',
      }));
    },
  };
}

export function limitCheck(account: Account, name: string, percent: number, parts: WatchParts): Check | undefined {
  const { dailyLimit } = account.settings;
  if (dailyLimit === 0) return undefined;
  let used: number | undefined;
  const inquiry = new Inquiry(parts, "Reading the day's count", async () => {
    if (!storeWorks(parts)) return;
    const { providers } = await parts.store.usage([account.id]);
    if (storeWorks(parts)) used = providers[0]?.partsToday;
  });
  return {
    judge(open: Fault | undefined): Finding {
      inquiry.askIfDue(USAGE_GAP_MS);
      if (used === undefined) return undefined;
      const share = (used * 100) / dailyLimit;
      if (share < percent * (open ? 1 - MARGIN.share : 1)) return 'fine';
      const text =
        `The SMS provider "${name}" has sent ${used} of the ${dailyLimit} parts of its daily limit, which starts again ` +
        'at midnight UTC. Raise the limit, or look for a flow that sends too much.';
      return { text, value: Math.floor(share), severity: 'warning' };
    },
  };
}
