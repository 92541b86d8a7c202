import { type BoardAddress, boardOf, boardUrl } from '../../../src/alarm/link';
import { isEnvReference } from '../../../src/sms/settings';
import { asText } from '../../editor/controls';
import type { Values } from '../../editor/form';
import { readSetting } from '../../editor/validation';
import { SETTINGS } from '../settings';

/** Where the boards are, as far as the editor can tell. What an environment variable holds is known only at deploy. */

export function enabledBoards(): EditorNode[] {
  return RED.nodes
    .filterNodes({ type: 'sms-board' })
    .filter(({ d, z = '' }) => !d && !RED.nodes.workspace(z)?.disabled);
}

/** Empty if it cannot be read. */
export const pathOf = ({ path }: Values): string => asText(readSetting(SETTINGS.path, path));

export const publicUrlOf = (board: Values): string =>
  boardUrl(asText(board.publicUrl), pathOf(board) || SETTINGS.path.default);

/** The address to open: the public one, or else that on the editor's own host. Empty if its path cannot be read. */
export function addressOf(board: Values): string {
  const path = pathOf(board);
  const root = (RED.settings.httpNodeRoot ?? '').replace(/\/$/, '');
  return path && (publicUrlOf(board) || location.origin + root + path);
}

/** The board that a team's texts link to. Its `url` is empty if it has no public address. */
export function linkedBoard(team: unknown): (BoardAddress & { node: EditorNode }) | undefined {
  const boards = enabledBoards().map((node) => {
    const url = isEnvReference(node.publicUrl) ? node.publicUrl : publicUrlOf(node);
    return [node.id, { node, team: asText(node.team), url }] as const;
  });
  return boardOf(boards, asText(team) || undefined);
}
