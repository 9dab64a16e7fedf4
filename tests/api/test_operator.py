from tests.world import COMPANY, api_of


def test_the_operator_admits_a_participant_and_others_see_only_themselves(world):
    operator, agent = api_of(world.operator), api_of(world.agent)
    applicant = {"name": "Novo S.A.", "document": COMPANY, "kind": "agent"}
    assert agent.post("/api/v1/participants/", applicant).status_code == 403
    path = f"/api/v1/participants/{operator.post('/api/v1/participants/', applicant).json()['id']}/standing/"
    assert list(operator.post("/api/v1/participants/", applicant).json()["errors"]) == ["document"]

    admit = {"step": "admit", "reason": "Approved."}
    assert [each.post(path, admit).status_code for each in (agent, operator, operator)] == [404, 200, 409]
    assert [each["name"] for each in agent.get("/api/v1/participants/").json()["results"]] == ["Agent S.A."]


def test_a_circular_closes_a_day_until_it_is_revoked(world):
    operator, agent = api_of(world.operator), api_of(world.agent)

    def tomorrow():
        return agent.get("/api/v1/hours/").json()["days"][1]

    closure = {"subject": "Works.", "kind": "closure", "first_day": "2026-03-03"}
    assert agent.post("/api/v1/circulars/", closure).status_code == 403
    circular = operator.post("/api/v1/circulars/", closure).json()
    assert tomorrow() == {"date": "2026-03-03", "is_business_day": False, "opens_at": None, "closes_at": None}
    operator.post(f"/api/v1/circulars/{circular['id']}/revoke/")
    assert tomorrow()["opens_at"] == "2026-03-03T08:00:00-03:00"
