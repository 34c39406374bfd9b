from forecast.output.document import Callout
from forecast.output.html import render_blocks


def test_a_callout_keeps_its_dates_whole_and_its_text_as_text():
    page = render_blocks([Callout("Dig <b>A&B</b> by 2032-08-12.")])
    assert 'Dig &lt;b&gt;A&amp;B&lt;/b&gt; by <span class="short">2032-08-12</span>.' in page
