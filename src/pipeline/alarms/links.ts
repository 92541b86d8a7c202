import type { AlarmPlan } from '../../alarm/alarm';
import { type BoardAddress, boardOf, hasLink } from '../../alarm/link';
import type { Deploy } from '../common/deploy';

/** Which board the alarm nodes link to. */
export class Links {
  /** The boards as the last deploy left them. */
  private settled: [string, BoardAddress][] = [];

  constructor(
    private readonly boards: ReadonlyMap<string, BoardAddress>,
    private readonly deploy: Deploy,
  ) {}

  /** A board that a deploy is replacing is missing for a moment, and an alarm that comes then must keep its link. */
  urlOf({ team }: AlarmPlan): string | undefined {
    const boards = this.deploy.phase === 'deploying' ? new Map([...this.settled, ...this.boards]) : this.boards;
    return boardOf(boards, team?.id)?.url || undefined;
  }

  endDeploy(): void {
    this.settled = [...this.boards];
  }

  /** Why a plan's `{{link}}` is left blank, if it is. */
  problemOf(plan: AlarmPlan): string | undefined {
    if (!Object.values(plan.wording).some(hasLink) || this.urlOf(plan)) return undefined;
    const blank = '{{link}} is left blank in the texts, because';
    if (!plan.team) return `${blank} the alarm node has no team. Choose one that has a board.`;
    return boardOf(this.boards, plan.team.id)
      ? `${blank} the team's board has no public address that can be used. Give it one in its form.`
      : `${blank} the team has no board. Add an sms-board node for it.`;
  }
}
