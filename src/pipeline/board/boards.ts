import type { Close } from '../api';
import type { Parts } from '../operations/parts';
import { Board, type BoardSpec } from './board';

/** The deployed boards. */
export class Boards {
  private readonly boards = new Set<Board>();

  constructor(private readonly parts: Parts) {}

  /** Throws if the board's team is not deployed. */
  add(spec: BoardSpec): { board: Board; close: Close } {
    const { alarms, retain } = this.parts;
    const board = new Board(this.parts, spec);
    const release = retain();
    this.boards.add(board);
    alarms.boards.set(spec.node, { team: spec.team, url: spec.url });
    const close = (): Promise<void> => {
      board.close();
      this.boards.delete(board);
      alarms.boards.delete(spec.node);
      return release();
    };
    return { board, close };
  }

  /** Some alarm may have changed. */
  noteChange(): void {
    for (const board of this.boards) board.noteChange();
  }

  async followDeploy(): Promise<void> {
    await Promise.all([...this.boards].map((board) => board.followDeploy()));
  }
}
