/** A setting is quoted after the word "setting", or by a name that could be no ordinary word. */
const NAMED = /(?<=setting )"(\w+)"|"([a-z]+[A-Z]\w*)"/g;

/** Puts the form's labels in place of the settings' names. What a provider said comes last, and stays as it is. */
export function withLabels(message: string, labelOf: (setting: string) => string | undefined): string {
  const [ours = ''] = message.split(' said: ', 1);
  const labelled = ours.replace(NAMED, (quoted, plain?: string, compound?: string) => {
    const label = labelOf(plain ?? compound ?? '');
    return label ? `"${label}"` : quoted;
  });
  return labelled + message.slice(ours.length);
}
