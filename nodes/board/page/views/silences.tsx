import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { BoardSilence } from '../../../../src/pipeline/views';
import { useBoard } from '../board';
import { Action, Heading } from '../parts/basics';
import { Dialog } from '../parts/dialog';
import { t } from '../texts';
import { timeText } from '../time';
import { SilenceDialog } from './silence-dialog';

const keyOf = ({ key }: BoardSilence): string => key || t('silences.noKey');

export function Silences(): VNode {
  const { state, post } = useBoard();
  const [isAdding, setAdding] = useState(false);
  const [ending, setEnding] = useState<BoardSilence>();
  const end = async ({ id }: BoardSilence): Promise<string> => {
    await post('POST unsilence', { id });
    return t('unsilence.done');
  };
  const section = (inForce: boolean): VNode => {
    const silences = state.silences.filter((silence) => silence.inForce === inForce);
    return (
      <section>
        <h2>{t(inForce ? 'silences.now' : 'silences.planned')}</h2>
        {silences.length === 0 ? (
          <p class="card empty">{t(inForce ? 'silences.noneNow' : 'silences.nonePlanned')}</p>
        ) : (
          <ul class="card rows">
            {silences.map((silence) => (
              <Row key={silence.id} silence={silence} onEnd={() => setEnding(silence)} />
            ))}
          </ul>
        )}
      </section>
    );
  };
  return (
    <div class="narrow">
      <div class="heading">
        <Heading>{t('view.silences')}</Heading>
        <Action isMain run={() => setAdding(true)}>
          {t('silence.title')}
        </Action>
      </div>
      {section(true)}
      {section(false)}
      {isAdding && <SilenceDialog onClose={() => setAdding(false)} />}
      {ending && (
        <Dialog
          title={t('unsilence.title', { key: keyOf(ending) })}
          verb={t('unsilence.button')}
          submit={() => end(ending)}
          onClose={() => setEnding(undefined)}
        >
          <p>{t(ending.inForce ? 'unsilence.means' : 'unsilence.meansPlanned')}</p>
        </Dialog>
      )}
    </div>
  );
}

function Row({ silence, onEnd }: { silence: BoardSilence; onEnd(): void }): VNode {
  const { from, until, by, reason, inForce, canEnd } = silence;
  const times = { from: timeText(from), time: timeText(until) };
  return (
    <li>
      <div>
        <b>{keyOf(silence)}</b>
        <p class="capital">{t(inForce ? 'until' : 'period', times)}</p>
        <small dir="auto">{[by, reason].filter(Boolean).join(': ')}</small>
        {!canEnd && <small>{t('silences.shared')}</small>}
      </div>
      {canEnd && (
        <Action label={t('unsilence.label', { key: keyOf(silence) })} run={onEnd}>
          {t('unsilence.button')}
        </Action>
      )}
    </li>
  );
}
