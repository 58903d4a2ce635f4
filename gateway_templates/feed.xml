<?xml version="1.0" encoding="UTF-8"?>
{% set library = page.pick(page.config.name).text %}
<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="{{ page.interface_lang }}">
  <id>{{ address }}</id>
  <title>{{ title or _("New records") }} · {{ library }}</title>
  <updated>{{ updated }}</updated>
  <author><name>{{ library }}</name></author>
  <link rel="self" href="{{ address }}"/>
  <link rel="alternate" type="text/html" href="{{ alternate or page.url('/') }}"/>
  {% if following %}
  <link rel="next" href="{{ following }}"/>
  {% endif %}
  {% if warning %}
  <subtitle>{{ warning }}</subtitle>
  {% endif %}
  {% for name, number in (results or {}).items() %}
  <{{ name }} xmlns="http://a9.com/-/spec/opensearch/1.1/">{{ number }}</{{ name }}>
  {% endfor %}
  {% for entry in entries %}
  <entry>
    <id>{{ entry.address }}</id>
    <link rel="alternate" type="text/html" href="{{ entry.address }}"/>
    <title xml:lang="{{ entry.title.lang or '' }}">{{ entry.title.text }}</title>
    <updated>{{ entry.updated }}</updated>
    {% for name in entry.authors %}
    <author><name>{{ name }}</name></author>
    {% endfor %}
    <category term="{{ entry.collection }}" label="{{ page.pick(page.collection_label(entry.collection)).text }}"/>
    {% if entry.summary.text %}
    <summary xml:lang="{{ entry.summary.lang or '' }}">{{ entry.summary.text }}</summary>
    {% endif %}
  </entry>
  {% endfor %}
</feed>
