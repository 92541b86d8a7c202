import { fold } from '../sms/words';

/** What a heading or a contact's label says of a number. Words are in their folded form. */

const KINDS =
  'mobile?s?|movil(es)?|cell|cel+ular(e|es)?|cel|telemovel|portable|gsm|msisdn|sms|whatsapp|iphone|' +
  '(mobil(funk|tele(f|ph)o+n)?|handy|tele(f|ph)o+n|tel|ruf)(nummern?|nr)?|(cell|mobile|tele)?phones?(number|no)?|' +
  'mobile(number|no)|mobiel|telefon[eoi]s?|telf?|tlf|tfno|tlfno|recipients?|destinatarios?|' +
  'numbers?|numeros?|numer|nummer|num|nro?|no?|\\d+|\\p{So}';
const OWN =
  'personal|private?|privado|particular|own|home|casa|domicile|zuhause|work|business|trabajo|travail|arbeit|' +
  'geschaftlich|dienstlich|main|primary|principal|pref|preferred|other|otro|andere|sonstige|autre|voice|text|msg|video|' +
  'contact|contacto|customer|client|cliente|kunde|member|mitglied|socio';
const FILLERS = 'de|del|do|du|of|the|your|tu|su|ihre|deine|type|x';
const HARMLESS = new RegExp(`^(?:${KINDS}|${OWN}|${FILLERS})\\d*$`, 'u');
const SOMEBODY_ELSE = /emergenc|urgenc|notfall|\b(ice|old|former|previous|antigu[oa]|anterior|alte?|ancien|fax)\b/;
const IDENTIFIER =
  /\b(no?|nro?|num\w*|id|ref\w*|cod\w*|dni|nif|socio|member\w*|mitglied\w*|account|cuenta|konto|order|pedido|invoice|factura)\b|\w(nummer|nr|number)\b|(customer|client|user)id/;

/** Whether every word is known to leave the number the person's own. `Handy Trainer` is somebody else's. */
export const isPlain = (words: string): boolean =>
  fold(words)
    .split(' ')
    .every((word) => word === '' || HARMLESS.test(word));

export const isSomebodyElses = (heading: string): boolean => SOMEBODY_ELSE.test(fold(heading));

/** A membership number can have the digits of a mobile one. */
export const namesIdentifiers = (heading: string): boolean => IDENTIFIER.test(fold(heading));
