import re

from tests.support.person import Person
from tests.support.running import eventually, serving


def test_the_demo_takes_a_deposit_and_its_printed_password_approves_it(tmp_path):
    with serving(tmp_path, command="demo") as demo:
        name, password = eventually(lambda: re.search(r"as (\w+), password (\S+)", demo.log)).groups()
        person = Person(demo).begin("Xylophones of Zakros").press("Send for review")
        person.open("/review").press("Sign in", name=name, password=password)
        person.follow("Xylophones of Zakros").press("Approve and publish")
        eventually(lambda: "1 result" in person.open("/search?q=xylophones", None).text)
