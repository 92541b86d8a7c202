import { render } from 'preact';
import './styles/base.css';
import './styles/shell.css';
import './styles/alarms.css';
import './styles/forms.css';
import './styles/reports.css';
import './styles/wall.css';
import './styles/large-text.css';
import { WALL_KEY } from './api';
import { App } from './app';
import { applyTheme } from './preferences';
import { LANGUAGE } from './texts';
import { Wall } from './views/wall';

document.documentElement.lang = LANGUAGE;
applyTheme();
render(WALL_KEY === null ? <App /> : <Wall />, document.body.appendChild(document.createElement('div')));
