' What Excel may call by name: the ribbon's buttons, the timer, and two services for Python.
'
' A formula or a shape in any workbook can call a procedure of a standard module, even a private
' one. So whatever starts a program or touches a file lives in a class, where they cannot reach it.
Option Explicit
Option Private Module

Private current As Job

Public Sub OnCompute(control As IRibbonControl)
    If CanReadPlan() Then StartJob "compute", ActiveWorkbook
End Sub

Public Sub OnAdvise(control As IRibbonControl)
    If CanReadPlan() Then StartJob "advise", ActiveWorkbook
End Sub

Public Sub OnAfresh(control As IRibbonControl)
    If Not CanReadPlan() Then Exit Sub
    If MsgBox("Give new dates to all work that has not started? The dates on the result sheets " & _
        "will be replaced. The deadline stays.", vbYesNo + vbQuestion, "keelplan") = vbYes Then StartJob "afresh", ActiveWorkbook
End Sub

Public Sub OnCheck(control As IRibbonControl)
    If CanReadPlan() Then StartJob "check", ActiveWorkbook
End Sub

Public Sub OnExport(control As IRibbonControl)
    If CanReadPlan() Then StartJob "export", ActiveWorkbook
End Sub

Public Sub OnThreeWeeks(control As IRibbonControl)
    If CanReadPlan() Then StartJob "ahead3", ActiveWorkbook
End Sub

Public Sub OnSixWeeks(control As IRibbonControl)
    If CanReadPlan() Then StartJob "ahead6", ActiveWorkbook
End Sub

Public Sub OnClient(control As IRibbonControl)
    If CanReadPlan() Then StartJob "client", ActiveWorkbook
End Sub

Public Sub OnRiskReport(control As IRibbonControl)
    If CanReadPlan() Then StartJob "risks", ActiveWorkbook
End Sub

Public Sub OnNew(control As IRibbonControl)
    If IsIdle() Then StartJob "new", Nothing
End Sub

Public Sub OnExample(control As IRibbonControl)
    If IsIdle() Then StartJob "example", Nothing
End Sub

Public Sub OnImport(control As IRibbonControl)
    If IsIdle() Then StartJob "import", Nothing
End Sub

Public Sub OnCancel(control As IRibbonControl)
    If current Is Nothing Then
        MsgBox "Nothing is being computed.", vbInformation, "keelplan"
    Else
        current.Cancel
    End If
End Sub

Public Sub OnHelp(control As IRibbonControl)
    MsgBox "1. Press New plan or Import project file, or open a task list of your own." & vbLf & _
        "2. Press Check plan, and mend what it lists." & vbLf & _
        "3. Press Compute robust schedule, and read the Summary sheet." & vbLf & _
        "4. If the date is too late, press Advise." & vbLf & _
        "5. Each week, enter the progress and the status date, compute again, and read Update." & vbLf & vbLf & _
        "Each run rewrites the result sheets. Rename one to keep it." & vbLf & vbLf & _
        "Worksheet functions:" & vbLf & _
        "KP_ENTROPY and KP_BUFFER take optimistic, likely and pessimistic durations." & vbLf & _
        "On Windows, these read this workbook's plan: KP_UPPER_BOUND(), KP_DEADLINE(), " & _
        "KP_PROJECT_ENTROPY(), KP_ROBUSTNESS(), KP_CHANCE(date) and KP_FINISH(80%)." & vbLf & vbLf & _
        "If something fails, run this in a terminal: keelplan addin doctor" & vbLf & _
        "The manual is docs/guides/excel.md in keelplan's source.", vbInformation, "keelplan"
End Sub

' Runs every second while there is a job.
Public Sub Poll()
    If current Is Nothing Then
        Application.StatusBar = False
    ElseIf current.Advance() Then
        PollSoon
    Else
        Set current = Nothing
    End If
End Sub

' Python calls this while it reads the plan. Returns the survey, or what went wrong.
Public Function Survey(ByVal sheetName As String) As String
    Dim surveying As New Surveyor
    On Error GoTo failed
    Survey = surveying.Survey(current.Origin().Worksheets(sheetName).UsedRange)
    Exit Function
failed:
    Survey = "Error " & Err.Number & ": " & Err.Description
End Function

' Python calls this while it delivers a result. Returns "ok", or what went wrong.
Public Function Refill(ByVal sourceName As String, ByVal targetName As String) As String
    Dim refiller As New SheetRefiller
    On Error GoTo failed
    With current.Destination()
        refiller.Refill .Worksheets(sourceName), .Worksheets(targetName)
    End With
    Refill = "ok"
    Exit Function
failed:
    Refill = "Error " & Err.Number & ": " & Err.Description
End Function

Private Function IsIdle() As Boolean
    IsIdle = current Is Nothing
    If Not IsIdle Then
        MsgBox "keelplan is still working. Wait for it, or press Cancel.", vbInformation, "keelplan"
    End If
End Function

Private Function CanReadPlan() As Boolean
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a plan first, or press New plan. If the workbook is in Protected View, " & _
            "press Enable Editing.", vbInformation, "keelplan"
    Else
        CanReadPlan = IsIdle()
    End If
End Function

Private Sub StartJob(ByVal action As String, ByVal book As Workbook)
    Set current = New Job
    If current.Start(action, book) Then
        PollSoon
    Else
        Set current = Nothing
    End If
End Sub

' Excel may refuse a timer while a workbook in Protected View is in front.
Private Sub PollSoon()
    Dim macro As String
    macro = "'" & ThisWorkbook.Name & "'!KeelplanRibbon.Poll"
    On Error Resume Next
    Application.OnTime Now + TimeSerial(0, 0, 1), macro
    If Err.Number = 0 Then Exit Sub
    current.Origin().Activate
    Err.Clear
    Application.OnTime Now + TimeSerial(0, 0, 1), macro
    If Err.Number = 0 Then Exit Sub
    current.Fail "Excel would not let keelplan wait for its answer. Leave Protected View, and try again."
    Set current = Nothing
End Sub
