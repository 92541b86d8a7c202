/** The encodings that a file does not mark. Windows saves plain CSV in the one of its language. */

/** Windows, the old Mac and MS-DOS, likeliest first. */
export const WESTERN = ['windows-1252', 'macintosh', 'cp850'] as const;

const COUNTRIES = {
  'windows-1250': 'AL BA CZ HR HU MD ME PL RO SI SK',
  'windows-1251': 'BG BY KZ MK RU UA',
  'windows-1253': 'CY GR',
  'windows-1254': 'AZ TR',
  'windows-1255': 'IL',
  'windows-1256': 'AE BH EG IQ IR JO KW OM QA SA',
  'windows-1257': 'EE LT LV',
  'windows-1258': 'VN',
  'windows-874': 'TH',
  shift_jis: 'JP',
  gbk: 'CN',
  big5: 'HK TW',
  'euc-kr': 'KR',
};

export const CODE_PAGES = [...WESTERN, ...Object.keys(COUNTRIES)];

/** Undefined for a country that uses a Western one. */
export function codePageOf(country: string): string | undefined {
  return Object.entries(COUNTRIES).find(([, countries]) => countries.split(' ').includes(country))?.[0];
}
