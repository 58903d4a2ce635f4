<?xml version="1.0" encoding="UTF-8"?>
{% set library = page.pick(page.config.name).text %}
<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
  {# The specification allows 16 characters here. #}
  <ShortName>{{ library|truncate(16, end="", leeway=0) }}</ShortName>
  <Description>{{ library }}: {{ _("Search the catalogue") }}</Description>
  <InputEncoding>UTF-8</InputEncoding>
  <Image>{{ page.url("/logo" if page.config.settings.logo else "/static/icon.svg") }}</Image>
  <Url type="text/html" template="{{ page.url('/search') }}?q={searchTerms}&amp;page={startPage?}"/>
  <Url type="application/atom+xml" template="{{ page.url('/search') }}?q={searchTerms}&amp;page={startPage?}&amp;format=atom"/>
  <Url type="application/x-suggestions+json" template="{{ page.url('/suggest') }}?q={searchTerms}"/>
</OpenSearchDescription>
