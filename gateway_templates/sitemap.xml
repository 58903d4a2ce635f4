<?xml version="1.0" encoding="UTF-8"?>
{% if parts %}
<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for part in parts %}
<sitemap><loc>{{ page.url("/sitemap.xml", part=part) }}</loc></sitemap>
{% endfor %}
</sitemapindex>
{% else %}
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{# The schema allows no empty list, which the home page prevents. #}
<url><loc>{{ page.url("/") }}</loc></url>
{% for address, changed in pages %}
<url><loc>{{ address }}</loc><lastmod>{{ changed }}</lastmod></url>
{% endfor %}
</urlset>
{% endif %}
