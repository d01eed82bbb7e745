' One press of a button. Starts Python, follows its status file, and shows the outcome.
' protocol.py describes the messages.
Option Explicit

' Python rewrites the status twice a second. Polls are counted, not seconds, because the computer
' may sleep. The first status takes longest: a virus scanner may be reading Python's files.
Private Const MOST_SILENT_POLLS As Long = 20
Private Const MOST_POLLS_TO_START As Long = 60
Private Const ASK_DOCTOR As String = " To find out why, run this in a terminal: keelplan addin doctor"
Private Const FAILED_ON_MAC As String = "FAILED"
Private Const MOST_LETTERS As Long = 300

Private bridge As New XlwingsLink
Private asker As Workbook
Private folder As String
Private resultFile As String
Private lastStatus As String
Private patience As Long
Private cancels As Long
Private calculationMode As Long

' Returns whether the job is under way.
Public Function Start(ByVal action As String, ByVal book As Workbook) As Boolean
    Dim chosen As String, needsNoFile As Boolean
    On Error GoTo failed
    Set asker = book
    folder = bridge.JobsFolder() & Application.PathSeparator & Format$(Now, "yyyymmddhhnnss") & "-" & CLng(Timer * 100)
    bridge.ErrorLog = folder & ".log"
    Select Case action
        Case "import": chosen = FileToImport()
        Case "export": chosen = FileToExport()
        Case "ahead3", "ahead6": chosen = FileToHandOut("Look-ahead")
        Case "client": chosen = FileToHandOut("For the client")
        Case "risks": chosen = FileToHandOut("Risk report", "Web page,*.html")
        Case Else: needsNoFile = True
    End Select
    If chosen = "" And Not needsNoFile Then Exit Function
    ShowProgress "starting"
    RunBridge action, chosen
    Start = True
    Exit Function
failed:
    Fail Err.Description & ASK_DOCTOR
End Function

' Act on the latest status. Returns whether the job goes on.
Public Function Advance() As Boolean
    Dim latest As String
    On Error GoTo failed
    latest = LinesOf(folder & Application.PathSeparator & "status.txt")
    If cancels > 1 And resultFile = "" Then
        Application.StatusBar = False
    ElseIf latest <> "" And latest <> lastStatus Then
        lastStatus = latest
        patience = MOST_SILENT_POLLS
        Advance = ActOn(Split(latest, ","))
    Else
        patience = patience - 1
        If LinesOf(bridge.ErrorLog) Like "*" & FAILED_ON_MAC Then Err.Raise 1000, , WhyNotStarted() & ASK_DOCTOR
        If patience < 0 Then Err.Raise 1000, , "Python stopped without an answer." & ASK_DOCTOR
        Advance = True
    End If
    Exit Function
failed:
    Fail Err.Description
End Function

' The first call keeps the best schedule so far. The second keeps nothing.
Public Sub Cancel()
    cancels = cancels + 1
    ShowProgress ""
    RaiseCancelFlag
End Sub

Public Function Origin() As Workbook
    Set Origin = asker
End Function

' The workbook whose result sheets may be rewritten now, if any.
Public Function Destination() As Workbook
    If resultFile <> "" Then Set Destination = asker
End Function

' The fields are the state, a time stamp, the text, a sheet, a cell, and any workbooks.
Private Function ActOn(ByVal fields As Variant) As Boolean
    Dim text As String, index As Long
    text = Decoded(fields(2))
    Select Case fields(0)
        Case "working"
            ShowProgress text
            If cancels > 0 Then RaiseCancelFlag
            ActOn = True
        Case "solved"
            resultFile = Decoded(fields(5))
            Deliver
            ActOn = True
        Case Else
            resultFile = ""
            Application.StatusBar = False
            For index = 5 To UBound(fields)
                Workbooks.Add Decoded(fields(index))
            Next index
            If fields(3) <> "" Then ShowCell Decoded(fields(3)), Decoded(fields(4))
            If text <> "" Then MsgBox text, IIf(fields(0) = "done", vbInformation, vbExclamation), "keelplan"
    End Select
End Function

Private Sub Deliver()
    If Not IsOpen(asker) Then Err.Raise 1000, , "The workbook was closed while keelplan was working."
    If asker.ProtectStructure Then Err.Raise 1000, , "The workbook is protected against new sheets."
    If asker.Date1904 Then Err.Raise 1000, , "The workbook counts dates from 1904, so ours would shift."
    asker.Activate
    calculationMode = Application.Calculation
    RunBridge "deliver", resultFile
End Sub

Private Sub RunBridge(ByVal action As String, ByVal file As String)
    Dim bookName As String, order As String
    If Not asker Is Nothing Then bookName = asker.Name
    order = Encoded(action) & "," & Encoded(folder) & "," & Encoded(ThisWorkbook.Name) & "," & _
        Encoded(bookName) & "," & Encoded(file)
    patience = MOST_POLLS_TO_START
    If bridge.RunPython("import keelplan.addin.bridge as b; b.main('" & order & "')") <> 0 Then
        Err.Raise 1000, , WhyNotStarted()
    End If
End Sub

' Python and the shell both name the cause in the last line of their error output.
Private Function WhyNotStarted() As String
    Dim said As Variant, cause As String
    For Each said In Split(LinesOf(bridge.ErrorLog), vbLf)
        If Trim$(said) <> "" And said <> FAILED_ON_MAC Then cause = Left$(Trim$(said), MOST_LETTERS)
    Next said
    WhyNotStarted = "Python could not be started."
    If cause = "" Then Exit Function
    WhyNotStarted = WhyNotStarted & vbLf & vbLf & cause & vbLf & vbLf & "Details are in " & bridge.ErrorLog & "."
End Function

' End the job. A result that could not be delivered is opened by itself.
Public Sub Fail(ByVal reason As String)
    On Error Resume Next
    RaiseCancelFlag
    Application.StatusBar = False
    If resultFile <> "" Then
        ' Python may have died before it could put these back.
        If calculationMode <> 0 Then Application.Calculation = calculationMode
        Application.ScreenUpdating = True
        Err.Clear
        Workbooks.Add resultFile
        reason = reason & IIf(Err.Number = 0, " The result is in a new workbook.", " The result is in " & resultFile)
        resultFile = ""
    End If
    MsgBox reason, vbExclamation, "keelplan"
End Sub

Private Sub ShowProgress(ByVal text As String)
    On Error Resume Next ' Excel may refuse while a workbook in Protected View is in front.
    Application.StatusBar = "keelplan: " & IIf(cancels > 0, "stopping", text)
End Sub

Private Sub ShowCell(ByVal sheetName As String, ByVal cell As String)
    On Error Resume Next ' The sheet may have been hidden, renamed or closed meanwhile.
    Application.Goto asker.Worksheets(sheetName).Range(cell)
End Sub

Private Function IsOpen(ByVal book As Workbook) As Boolean
    Dim other As Workbook
    For Each other In Workbooks
        If other Is book Then IsOpen = True
    Next other
End Function

Private Function FileToImport() As String
    Dim chosen As Variant
    #If Mac Then
        chosen = Application.GetOpenFilename()
    #Else
        chosen = Application.GetOpenFilename(IMPORT_FILTER)
    #End If
    If VarType(chosen) = vbString Then FileToImport = chosen
End Function

Private Function FileToExport() As String
    Dim chosen As Variant
    #If Mac Then
        chosen = Application.GetSaveAsFilename("Robust schedule")
    #Else
        chosen = Application.GetSaveAsFilename("Robust schedule.xml", "MS Project XML,*.xml")
    #End If
    If VarType(chosen) <> vbString Then Exit Function
    If LCase$(Right$(chosen, 5)) = ".xlsx" Then chosen = Left$(chosen, Len(chosen) - 5) ' A Mac adds it.
    If LCase$(Right$(chosen, 4)) <> ".xml" Then chosen = chosen & ".xml"
    FileToExport = Confirmed(chosen)
End Function

' A web page, unless the name is a workbook's.
Private Function FileToHandOut(ByVal suggested As String, Optional ByVal kinds As String = "Web page,*.html,Excel workbook,*.xlsx") As String
    Dim chosen As Variant
    #If Mac Then
        chosen = Application.GetSaveAsFilename(suggested)
    #Else
        chosen = Application.GetSaveAsFilename(suggested, kinds)
    #End If
    If VarType(chosen) <> vbString Then Exit Function
    If LCase$(chosen) Like "*.html.xlsx" Then chosen = Left$(chosen, Len(chosen) - 5) ' A Mac adds it.
    If Not (LCase$(chosen) Like "*.html" Or LCase$(chosen) Like "*.xlsx") Then chosen = chosen & ".html"
    FileToHandOut = Confirmed(chosen)
End Function

' The name, or nothing if a file has it that the user wants to keep.
Private Function Confirmed(ByVal chosen As String) As String
    If LCase$(chosen) Like "http*://*" Then
        ' OneDrive or SharePoint. Python finds the synced folder, and replaces nothing in it.
    ElseIf bridge.FileExists(chosen) Then
        If MsgBox("Replace " & chosen & "?", vbYesNo + vbDefaultButton2, "keelplan") <> vbYes Then Exit Function
    End If
    Confirmed = chosen
End Function

' A file's text without its last line end. Empty if it is not there yet, or is being replaced.
Private Function LinesOf(ByVal path As String) As String
    Dim channel As Integer, text As String, whole As String
    On Error GoTo over
    channel = FreeFile
    Open path For Input As #channel
    Do Until EOF(channel)
        Line Input #channel, text
        whole = whole & text & vbLf
    Loop
    Do While Right$(whole, 1) = vbLf
        whole = Left$(whole, Len(whole) - 1)
    Loop
    LinesOf = whole
over:
    If channel <> 0 Then Close #channel
End Function

Private Sub RaiseCancelFlag()
    Dim channel As Integer
    If folder = "" Then Exit Sub
    On Error Resume Next ' Python may not have made the folder yet.
    channel = FreeFile
    Open folder & Application.PathSeparator & "cancel.txt" For Output As #channel
    Close #channel
End Sub

Private Function Encoded(ByVal text As String) As String
    Dim position As Long, letter As String
    For position = 1 To Len(text)
        letter = Mid$(text, position, 1)
        If Not letter Like "[A-Za-z0-9]" Then letter = "_" & Right$("000" & Hex$(AscW(letter) And &HFFFF&), 4)
        Encoded = Encoded & letter
    Next position
End Function

Private Function Decoded(ByVal field As String) As String
    Dim parts As Variant, index As Long
    If field = "" Then Exit Function
    parts = Split(field, "_")
    For index = 1 To UBound(parts)
        parts(index) = ChrW(CLng("&H" & Left$(parts(index), 4))) & Mid$(parts(index), 5)
    Next index
    Decoded = Join(parts, "")
End Function
